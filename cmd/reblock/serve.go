package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"os"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"go.opentelemetry.io/otel"

	"github.com/reblock/reblock/daemon"
	"github.com/reblock/reblock/internal/city"
	"github.com/reblock/reblock/timetable"
)

type serveFlags struct {
	config        daemon.Config
	kafka         *kafkaFlags
	demo          bool
	memory, level string
}

func serveCommand() *cobra.Command {
	s := &serveFlags{config: daemon.Defaults()}
	cmd := &cobra.Command{
		Use:   "serve",
		Short: "Run the daemon: take edits, re-solve and publish blocks",
		Long: `Run the daemon. It takes edits over HTTP and, with --kafka, from the edits topic;
stores them; re-solves; and publishes the blocks. It also serves the page.

Each flag has an environment variable. Traces are set up by the standard OTEL_* variables.`,
		Example: `  reblock serve --demo
  reblock serve --data /var/lib/reblock
  REBLOCK_TOKEN=secret reblock serve --data /var/lib/reblock --listen :8080 --kafka broker:9092`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			return s.run(cmd.Context(), cmd.OutOrStdout(), cmd.ErrOrStderr())
		},
	}
	f, c := pflag.NewFlagSet("serve", pflag.ContinueOnError), &s.config
	f.StringVar(&c.Data, "data", "", "the `folder` of the database")
	f.BoolVar(&s.demo, "demo", false, "load an example city; without --data, keep nothing")
	f.StringVar(&c.Listen, "listen", c.Listen, "the `address` to listen on; any but loopback needs --token")
	f.StringVar(&c.Token, "token", "", "the bearer token that requests need; prefer the variable, which other users cannot see")
	f.StringSliceVar(&c.Hosts, "allow-host", nil, "further `names` under which clients reach the daemon")
	f.StringVar(&c.Advertise, "advertise", "", "the `URL` at which other daemons reach this one (default: from --listen and the host's name)")
	f.StringVar(&c.JaegerURL, "jaeger-url", "", "the `URL` of Jaeger's interface, for the page's links")
	addRouterFlags(f, &c.Router, &c.RouterFactor)
	f.DurationVar(&c.Deadline, "deadline", c.Deadline, "publish the best schedule so far this long after an edit")
	f.DurationVar(&c.TimeLimit, "time-limit", c.TimeLimit, "end a solve after this long")
	f.Float64Var(&c.RepublishSaving, "republish-saving", c.RepublishSaving, "publish idle work that saves a vehicle, or more than this `cost`")
	f.StringVar(&s.memory, "memory", humanize.IBytes(uint64(c.Memory)), "unload idle timetables when all together take more than this `size`")
	f.IntVar(&c.MaxTimetables, "max-timetables", c.MaxTimetables, "refuse to hold more timetables")
	f.StringVar(&s.level, "log-level", "info", "debug, info, warn or error")
	f.IntVar(&c.Partitions, "kafka-partitions", c.Partitions, "partitions of the topics, if the daemon has to create them")
	f.IntVar(&c.Replicas, "kafka-replicas", 0, "replicas of those topics (default: 3, or as many as the cluster allows)")
	f.DurationVar(&c.SessionTimeout, "kafka-session-timeout", c.SessionTimeout, "how long a silent daemon keeps its partitions")
	addWithEnvironment(cmd, f)
	s.kafka = addKafkaFlags(cmd)
	return cmd
}

func (s *serveFlags) run(ctx context.Context, stdout, stderr io.Writer) (err error) {
	c := s.config
	var level slog.Level
	if err := level.UnmarshalText([]byte(s.level)); err != nil {
		return fmt.Errorf("--log-level is %q: use debug, info, warn or error", s.level)
	}
	memory, err := humanize.ParseBytes(s.memory)
	if err != nil || memory == 0 {
		return fmt.Errorf("--memory is %q: give a size such as 512MiB or 4GiB", s.memory)
	}
	if c.Kafka, err = s.kafka.config(); err != nil {
		return err
	}
	if s.demo && c.Data == "" {
		if c.Data, err = os.MkdirTemp("", "reblock-demo-"); err != nil {
			return err
		}
		defer os.RemoveAll(c.Data)
	}
	c.Memory, c.Version = int64(memory), buildVersion()
	c.Log = slog.New(slog.NewTextHandler(stderr, &slog.HandlerOptions{Level: level}))
	otel.SetErrorHandler(otel.ErrorHandlerFunc(func(err error) { c.Log.Warn("tracing", "error", err) }))
	d, err := daemon.Start(ctx, c)
	if err != nil {
		return err
	}
	fmt.Fprintln(stdout, "listening on", d.URL())
	if s.demo {
		if err := showDemo(ctx, stdout, &clientFlags{d.URL(), c.Token}); err != nil && ctx.Err() == nil {
			_ = d.Close() // the demo's failure says more
			return err
		}
	}
	return d.Wait()
}

// showDemo loads the example city, unless it is there already, and prints how to edit it.
func showDemo(ctx context.Context, out io.Writer, client *clientFlags) error {
	t := city.Example()
	path := timetablePath(t.ID)
	response, err := client.do(ctx, http.MethodHead, path, nil)
	if err != nil {
		body, _ := json.Marshal(t) // a timetable always encodes
		if response, err = client.do(ctx, http.MethodPut, path+"?base_revision=0", body); err != nil {
			return err
		}
	}
	defer response.Body.Close()
	trip := t.Trips[len(t.Trips)/3]
	trip.Depart, trip.Arrive = trip.Depart.Add(7), trip.Arrive.Add(7)
	edit, err := json.Marshal(timetable.Edit{Changes: []timetable.Change{{Op: "put_trip", Trip: &trip}}})
	curl := "curl"
	if client.token != "" {
		curl += ` -H "Authorization: Bearer $REBLOCK_TOKEN"`
	}
	fmt.Fprintf(out, "\nSee the example city's blocks:\n  %s/?timetable=%s\n", client.server, t.ID)
	fmt.Fprintf(out, "Move a trip by 7 minutes:\n  %s %s%s/edits -d '%s'\n", curl, client.server, path, strings.ReplaceAll(string(edit), "'", `'\''`))
	fmt.Fprintf(out, "Get the new schedule:\n  %s '%s%s/schedule?settled=true'\n\n", curl, client.server, path)
	return err
}
