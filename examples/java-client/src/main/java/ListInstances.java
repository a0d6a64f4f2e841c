import io.grpc.ManagedChannel;
import io.stallwatch.client.Endpoint;
import io.stallwatch.v1.ListInstancesRequest;
import io.stallwatch.v1.QueryServiceGrpc;
import java.io.IOException;

/** Run with: mvn compile exec:java -Dexec.args=127.0.0.1:7390 */
public final class ListInstances {
    private ListInstances() {}

    public static void main(String[] arguments) throws IOException {
        ManagedChannel channel = Endpoint.parse(arguments[0]).open();
        try {
            QueryServiceGrpc.newBlockingStub(channel)
                    .listInstances(ListInstancesRequest.getDefaultInstance())
                    .getInstancesList()
                    .forEach(instance -> System.out.println(instance.getId() + " " + instance.getVersion()));
        } finally {
            channel.shutdownNow();
        }
    }
}
