import java.util.Map;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.StringSerializer;

/** Usage: BROKER TOPIC KEY (commit|abort VALUE)... Each value is a transaction. */
public class Transactions {
    public static void main(String[] args) {
        Map<String, Object> settings = Map.of(
            "bootstrap.servers", args[0], "transactional.id", args[1] + "-editor", "compression.type", "gzip");
        try (var producer = new KafkaProducer<>(settings, new StringSerializer(), new StringSerializer())) {
            producer.initTransactions();
            for (int i = 3; i < args.length; i += 2) {
                producer.beginTransaction();
                producer.send(new ProducerRecord<>(args[1], args[2], args[i + 1]));
                producer.flush();
                if (args[i].equals("commit")) {
                    producer.commitTransaction();
                } else {
                    producer.abortTransaction();
                }
            }
        }
    }
}
