package main

import (
	"bytes"
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"strings"

	"github.com/segmentio/kafka-go/sasl"
	"github.com/segmentio/kafka-go/sasl/plain"
	"github.com/segmentio/kafka-go/sasl/scram"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/reblock/reblock/daemon"
	"github.com/reblock/reblock/kafka"
)

func variableOf(f *pflag.Flag) string {
	return "REBLOCK_" + strings.ToUpper(strings.ReplaceAll(f.Name, "-", "_"))
}

// addWithEnvironment gives a command some flags, each of which falls back on
// an environment variable. These are read when the command runs, so that help
// never shows a secret as a default.
func addWithEnvironment(cmd *cobra.Command, flags *pflag.FlagSet) {
	flags.VisitAll(func(f *pflag.Flag) { f.Usage += " [$" + variableOf(f) + "]" })
	cmd.Flags().AddFlagSet(flags)
	earlier := cmd.PreRunE
	cmd.PreRunE = func(cmd *cobra.Command, args []string) (err error) {
		if earlier != nil {
			err = earlier(cmd, args)
		}
		flags.VisitAll(func(f *pflag.Flag) {
			if value := os.Getenv(variableOf(f)); value != "" && !f.Changed && f.Value.Set(value) != nil {
				err = errors.Join(err, fmt.Errorf("%s is %q, which is not a valid %s", variableOf(f), value, f.Value.Type()))
			}
		})
		return err
	}
}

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
	if config.SASL, err = k.sasl(); err != nil || !k.tls && k.ca+k.cert+k.key == "" {
		return config, err
	}
	config.TLS = &tls.Config{MinVersion: tls.VersionTLS12}
	if k.ca != "" {
		pem, err := os.ReadFile(k.ca)
		if err != nil {
			return config, fmt.Errorf("--kafka-ca: %w", err)
		}
		if config.TLS.RootCAs = x509.NewCertPool(); !config.TLS.RootCAs.AppendCertsFromPEM(pem) {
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
	switch algorithm := map[string]scram.Algorithm{"scram-sha-256": scram.SHA256, "scram-sha-512": scram.SHA512}[name]; {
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

// clientFlags say how to reach a daemon over HTTP.
type clientFlags struct{ server, token string }

func addClientFlags(cmd *cobra.Command) *clientFlags {
	c, f := &clientFlags{}, pflag.NewFlagSet("client", pflag.ContinueOnError)
	f.StringVar(&c.server, "server", "http://"+daemon.Defaults().Listen, "the daemon's `URL`")
	f.StringVar(&c.token, "token", "", "the daemon's token; prefer the variable, which other users cannot see")
	addWithEnvironment(cmd, f)
	return c
}

// do makes a request, and turns a refusal into an error with the daemon's message.
func (c *clientFlags) do(ctx context.Context, method, path string, body []byte) (*http.Response, error) {
	server := strings.TrimSuffix(c.server, "/")
	if !strings.Contains(server, "://") {
		server = "http://" + server
	}
	request, err := http.NewRequestWithContext(ctx, method, server+path, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	if c.token != "" {
		request.Header.Set("Authorization", "Bearer "+c.token)
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil || response.StatusCode/100 == 2 {
		return response, err
	}
	defer response.Body.Close()
	var refusal struct{ Error string }
	message := fmt.Sprintf("%s answered %s", server, response.Status)
	if json.NewDecoder(io.LimitReader(response.Body, 1<<20)).Decode(&refusal) == nil && refusal.Error != "" {
		message += ": " + refusal.Error
	}
	return nil, &refusedError{response.StatusCode, message}
}

// refusedError is a daemon's answer other than 2xx.
type refusedError struct {
	status  int
	message string
}

func (e *refusedError) Error() string   { return e.message }
func (e *refusedError) StatusCode() int { return e.status }
