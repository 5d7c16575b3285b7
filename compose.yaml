# reblock with Kafka and Jaeger, all published on loopback only:
#   REBLOCK_TOKEN=$(openssl rand -hex 16) docker compose up --build
# The page is at http://127.0.0.1:8080, Jaeger at http://127.0.0.1:16686, Kafka at 127.0.0.1:9092.
services:
  reblock:
    build: .
    command: [serve, --demo]
    environment:
      REBLOCK_TOKEN: ${REBLOCK_TOKEN:?set REBLOCK_TOKEN to a secret of your own}
      REBLOCK_KAFKA: kafka:19092
      OTEL_EXPORTER_OTLP_ENDPOINT: http://jaeger:4318
      REBLOCK_JAEGER_URL: http://127.0.0.1:16686
    ports: ["127.0.0.1:8080:8080"]
    volumes: ["reblock:/var/lib/reblock"]
    restart: on-failure
    depends_on:
      kafka: {condition: service_healthy}
      jaeger: {condition: service_started}

  kafka:
    image: apache/kafka:4.4.0
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_INTER_BROKER_LISTENER_NAME: INSIDE
      KAFKA_LISTENERS: INSIDE://:19092,OUTSIDE://:9092,CONTROLLER://localhost:9093
      KAFKA_ADVERTISED_LISTENERS: INSIDE://kafka:19092,OUTSIDE://127.0.0.1:9092
      KAFKA_LISTENER_SECURITY_PROTOCOL_MAP: INSIDE:PLAINTEXT,OUTSIDE:PLAINTEXT,CONTROLLER:PLAINTEXT
      KAFKA_LOG_DIRS: /var/lib/kafka/data
      KAFKA_AUTO_CREATE_TOPICS_ENABLE: "false"
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_REPLICATION_FACTOR: 1
      KAFKA_TRANSACTION_STATE_LOG_MIN_ISR: 1
      KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS: 0
    ports: ["127.0.0.1:9092:9092"]
    volumes: ["kafka:/var/lib/kafka/data"]
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-topics.sh, --bootstrap-server, "kafka:19092", --list]
      interval: 10s
      retries: 12

  jaeger:
    # Released together with v1.75.0, which `make jaeger` builds from the same source.
    image: jaegertracing/jaeger:2.12.0
    ports: ["127.0.0.1:16686:16686"]

volumes:
  reblock:
  kafka:
