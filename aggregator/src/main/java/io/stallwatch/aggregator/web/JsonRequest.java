package io.stallwatch.aggregator.web;

import com.google.protobuf.Descriptors.Descriptor;
import com.google.protobuf.Descriptors.FieldDescriptor;
import com.google.protobuf.InvalidProtocolBufferException;
import com.google.protobuf.Message;
import com.google.protobuf.Timestamp;
import com.google.protobuf.util.JsonFormat;
import io.grpc.MethodDescriptor;
import io.grpc.MethodDescriptor.PrototypeMarshaller;
import io.grpc.Status;
import io.grpc.StatusRuntimeException;
import io.stallwatch.vocabulary.UserText;
import io.vertx.core.buffer.Buffer;
import io.vertx.core.json.DecodeException;
import io.vertx.core.json.JsonArray;
import io.vertx.core.json.JsonObject;
import io.vertx.ext.web.RoutingContext;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;

/** A request as HTTP brought it: a JSON body, and query parameters such as {@code filter.labels.env=prod} on top. */
record JsonRequest(Buffer body, List<Map.Entry<String, String>> parameters) {
    private static final int MAX_MESSAGE_CHARS = 400;

    static JsonRequest of(RoutingContext web) {
        return new JsonRequest(
                Objects.requireNonNullElse(web.body().buffer(), Buffer.buffer()),
                web.queryParams().entries());
    }

    <Q extends Message> Q parse(MethodDescriptor<Q, ?> method) {
        PrototypeMarshaller<Q> marshaller = (PrototypeMarshaller<Q>) method.getRequestMarshaller();
        Q prototype = Objects.requireNonNull(marshaller.getMessagePrototype());
        JsonObject fromParameters = new JsonObject();
        parameters.forEach(one -> put(fromParameters, prototype.getDescriptorForType(), one.getKey(), one.getValue()));
        Message request = read(prototype, strictBody()).toBuilder()
                .mergeFrom(read(prototype, fromParameters))
                .build();
        return marshaller.getMessageClass().cast(request);
    }

    /** Protobuf's own parser would pass over text after the object, and follow any depth of nesting. */
    private JsonObject strictBody() {
        try {
            return body.length() == 0 ? new JsonObject() : new JsonObject(body);
        } catch (DecodeException | ClassCastException | NullPointerException e) {
            throw invalid("the body is not one JSON object in UTF-8, such as {\"pageSize\": 10}");
        }
    }

    private static Message read(Message prototype, JsonObject json) {
        Message.Builder request = prototype.newBuilderForType();
        try {
            JsonFormat.parser().merge(json.encode(), request);
            return request.build();
        } catch (InvalidProtocolBufferException e) {
            throw invalid(String.valueOf(e.getMessage()));
        }
    }

    private static void put(JsonObject json, Descriptor type, String path, String value) {
        int dot = path.indexOf('.');
        FieldDescriptor field = field(type, dot < 0 ? path : path.substring(0, dot));
        String name = field.getJsonName();
        boolean hasParts = field.getJavaType() == FieldDescriptor.JavaType.MESSAGE
                && !field.getMessageType().equals(Timestamp.getDescriptor());
        if (hasParts != (dot >= 0) || (hasParts && field.isRepeated() && !field.isMapField())) {
            throw invalid(name + (hasParts ? ": name one of its parts, after a dot" : ": has no parts"));
        } else if (hasParts) {
            JsonObject inner = json.getJsonObject(name, new JsonObject());
            if (field.isMapField()) {
                inner.put(path.substring(dot + 1), value);
            } else {
                put(inner, field.getMessageType(), path.substring(dot + 1), value);
            }
            json.put(name, inner);
        } else if (field.isRepeated()) {
            json.put(name, json.getJsonArray(name, new JsonArray()).add(value));
        } else if (json.containsKey(name)) {
            throw invalid(name + ": is given twice");
        } else {
            json.put(name, value);
        }
    }

    private static FieldDescriptor field(Descriptor type, String name) {
        return type.getFields().stream()
                .filter(field ->
                        field.getName().equals(name) || field.getJsonName().equals(name))
                .findFirst()
                .orElseThrow(() -> invalid(type.getName() + " has the fields "
                        + type.getFields().stream()
                                .map(FieldDescriptor::getJsonName)
                                .collect(Collectors.joining(", "))
                        + ", but no \"" + name + '"'));
    }

    private static StatusRuntimeException invalid(String message) {
        String shown = message.length() > MAX_MESSAGE_CHARS ? message.substring(0, MAX_MESSAGE_CHARS) + "..." : message;
        return Status.INVALID_ARGUMENT
                .withDescription(UserText.printable(shown))
                .asRuntimeException();
    }
}
