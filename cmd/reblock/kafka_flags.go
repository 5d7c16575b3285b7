package main

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/segmentio/kafka-go/sasl"
	"github.com/segmentio/kafka-go/sasl/plain"
	"github.com/segmentio/kafka-go/sasl/scram"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/reblock/reblock/kafka"
)

// kafkaFlags say how to reach Kafka.
type kafkaFlags struct {
	brokers                   []string
	prefix                    string
	tls                       bool
	ca, cert, key             string
	mechanism, user, password string
}

func addKafkaFlags(cmd *cobra.Command) *kafkaFlags {
	k, f := &kafkaFlags{}, pflag.NewFlagSet("kafka", pflag.ContinueOnError)
	f.StringSliceVar(&k.brokers, "kafka", nil, "Kafka `brokers`: host:port, with commas between")
	f.StringVar(&k.prefix, "kafka-prefix", kafka.DefaultPrefix, "start of the topics' names")
	f.BoolVar(&k.tls, "kafka-tls", false, "connect over TLS")
	f.StringVar(&k.ca, "kafka-ca", "", "PEM `file` of the authorities to trust, in place of the system's; implies TLS")
	f.StringVar(&k.cert, "kafka-cert", "", "PEM `file` of a client certificate; implies TLS")
	f.StringVar(&k.key, "kafka-key", "", "PEM `file` of that certificate's key")
	f.StringVar(&k.mechanism, "kafka-sasl", "", "SASL `mechanism`: plain, scram-sha-256 or scram-sha-512")
	f.StringVar(&k.user, "kafka-user", "", "SASL user")
	f.StringVar(&k.password, "kafka-password", "", "SASL password; prefer the variable, which other users cannot see")
	addWithEnvironment(cmd, f)
	return k
}

// config has no brokers unless --kafka is given.
func (k *kafkaFlags) config() (config kafka.Config, err error) {
	config.Brokers, config.Prefix = k.brokers, k.prefix
	if config.SASL, err = k.sasl(); err != nil {
		return config, err
	}
	if !k.tls && k.ca+k.cert+k.key == "" {
		return config, nil
	}
	config.TLS = &tls.Config{MinVersion: tls.VersionTLS12}
	if k.ca != "" {
		pem, err := os.ReadFile(k.ca)
		if err != nil {
			return config, fmt.Errorf("--kafka-ca: %w", err)
		}
		config.TLS.RootCAs = x509.NewCertPool()
		if !config.TLS.RootCAs.AppendCertsFromPEM(pem) {
			return config, fmt.Errorf("--kafka-ca: %s holds no PEM certificate", k.ca)
		}
	}
	if k.cert+k.key != "" {
		pair, err := tls.LoadX509KeyPair(k.cert, k.key)
		if err != nil {
			return config, fmt.Errorf("--kafka-cert and --kafka-key: %w", err)
		}
		config.TLS.Certificates = []tls.Certificate{pair}
	}
	return config, nil
}

func (k *kafkaFlags) sasl() (sasl.Mechanism, error) {
	name := strings.ToLower(k.mechanism)
	algorithm := map[string]scram.Algorithm{"scram-sha-256": scram.SHA256, "scram-sha-512": scram.SHA512}[name]
	switch {
	case name+k.user+k.password == "":
		return nil, nil
	case name == "" || k.user == "":
		return nil, errors.New("--kafka-sasl, --kafka-user and --kafka-password go together")
	case name == "plain":
		return plain.Mechanism{Username: k.user, Password: k.password}, nil
	case algorithm == nil:
		return nil, fmt.Errorf("--kafka-sasl is %q: use plain, scram-sha-256 or scram-sha-512", k.mechanism)
	default:
		mechanism, err := scram.Mechanism(algorithm, k.user, k.password)
		if err != nil {
			// The library's error quotes the password.
			return nil, errors.New("--kafka-user or --kafka-password holds a character that SCRAM does not allow")
		}
		return mechanism, nil
	}
}
