package io.stallwatch.aggregator.web;

import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Descriptors.FileDescriptor;
import com.google.protobuf.Descriptors.GenericDescriptor;
import com.google.protobuf.Descriptors.ServiceDescriptor;
import io.grpc.MethodDescriptor;
import io.grpc.protobuf.ProtoServiceDescriptorSupplier;
import io.grpc.reflection.v1.ServerReflectionGrpc;
import io.grpc.reflection.v1.ServerReflectionRequest;
import io.grpc.reflection.v1.ServerReflectionResponse;
import io.vertx.grpc.common.GrpcStatus;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** gRPC server reflection. grpc-java's own needs a grpc-java server to ask, and Vert.x's lacks v1alpha. */
final class Reflection {
    /** Many clients still ask for this one. Its messages are the same on the wire. */
    private static final String OLD_NAME = "grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo";

    private final Set<String> services = new TreeSet<>();
    private final Map<String, FileDescriptor> byName = new HashMap<>();
    private final Map<String, FileDescriptor> bySymbol = new HashMap<>();

    private Reflection() {}

    /** Adds reflection, which describes the calls that were added before it. */
    static void serve(Calls calls) {
        Reflection reflection = new Reflection();
        var method = ServerReflectionGrpc.getServerReflectionInfoMethod();
        for (var version :
                List.of(method, method.toBuilder().setFullMethodName(OLD_NAME).build())) {
            calls.stream(version, call -> {
                call.response().drainHandler(unused -> call.resume());
                call.endHandler(unused -> Calls.end(call, GrpcStatus.OK, "")).handler(request -> {
                    call.response().write(reflection.answer(request));
                    if (call.response().writeQueueFull()) {
                        call.pause();
                    }
                });
            });
        }
        calls.methods().forEach(reflection::index);
    }

    private ServerReflectionResponse answer(ServerReflectionRequest request) {
        ServerReflectionResponse.Builder response = ServerReflectionResponse.newBuilder()
                .setValidHost(request.getHost())
                .setOriginalRequest(request);
        switch (request.getMessageRequestCase()) {
            case LIST_SERVICES ->
                services.forEach(name -> response.getListServicesResponseBuilder()
                        .addServiceBuilder()
                        .setName(name));
            case FILE_BY_FILENAME -> describe(byName.get(request.getFileByFilename()), response);
            case FILE_CONTAINING_SYMBOL -> describe(bySymbol.get(request.getFileContainingSymbol()), response);
            case ALL_EXTENSION_NUMBERS_OF_TYPE ->
                response.getAllExtensionNumbersResponseBuilder()
                        .setBaseTypeName(request.getAllExtensionNumbersOfType());
            default -> describe(null, response);
        }
        return response.build();
    }

    private static void describe(@Nullable FileDescriptor file, ServerReflectionResponse.Builder response) {
        if (file == null) {
            response.getErrorResponseBuilder()
                    .setErrorCode(GrpcStatus.NOT_FOUND.code)
                    .setErrorMessage("no such file or symbol");
            return;
        }
        withImports(file, new LinkedHashSet<>())
                .forEach(one -> response.getFileDescriptorResponseBuilder()
                        .addFileDescriptorProto(one.toProto().toByteString()));
    }

    private void index(MethodDescriptor<?, ?> method) {
        if (method.getSchemaDescriptor() instanceof ProtoServiceDescriptorSupplier schema) {
            services.add(schema.getServiceDescriptor().getFullName());
            for (FileDescriptor file : withImports(schema.getFileDescriptor(), new LinkedHashSet<>())) {
                byName.put(file.getName(), file);
                Stream.of(
                                file.getServices().stream(),
                                file.getServices().stream()
                                        .map(ServiceDescriptor::getMethods)
                                        .flatMap(List::stream),
                                file.getEnumTypes().stream(),
                                file.getMessageTypes().stream().flatMap(Reflection::withNested))
                        .<GenericDescriptor>flatMap(symbols -> symbols)
                        .forEach(symbol -> bySymbol.put(symbol.getFullName(), file));
            }
        }
    }

    private static Stream<GenericDescriptor> withNested(Descriptor type) {
        return Stream.concat(
                Stream.concat(Stream.of(type), type.getEnumTypes().stream()),
                type.getNestedTypes().stream().flatMap(Reflection::withNested));
    }

    private static Set<FileDescriptor> withImports(FileDescriptor file, Set<FileDescriptor> found) {
        if (found.add(file)) {
            file.getDependencies().forEach(imported -> withImports(imported, found));
        }
        return found;
    }
}
