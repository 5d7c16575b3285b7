// Package kafka says how to reach reblock's topics. The daemon, editors and
// readers of schedules all take the same Config.
package kafka

import (
	"crypto/tls"

	"github.com/segmentio/kafka-go/sasl"
)

// DefaultPrefix starts the topics' names unless Config.Prefix is set.
const DefaultPrefix = "reblock"

// Config is a Kafka cluster and one set of reblock's topics on it.
type Config struct {
	// Brokers are host:port addresses.
	Brokers []string
	// Prefix names the topics, PREFIX.edits and so on, and the daemons' group.
	Prefix string
	// TLS and SASL are nil for a plain connection.
	TLS  *tls.Config
	SASL sasl.Mechanism
}
