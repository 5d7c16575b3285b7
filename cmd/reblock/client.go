package main

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/reblock/reblock/daemon"
)

// clientFlags say how to reach a daemon over HTTP.
type clientFlags struct{ server, token string }

func addClientFlags(cmd *cobra.Command) *clientFlags {
	c, f := &clientFlags{}, pflag.NewFlagSet("client", pflag.ContinueOnError)
	f.StringVar(&c.server, "server", "http://"+daemon.Defaults().Listen, "the daemon's `URL`")
	f.StringVar(&c.token, "token", "", "the daemon's token; prefer the variable, which other users cannot see")
	addWithEnvironment(cmd, f)
	return c
}

// longestRefusal bounds what is read of an error, which may be a proxy's own page.
const longestRefusal = 1 << 20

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
	if json.NewDecoder(io.LimitReader(response.Body, longestRefusal)).Decode(&refusal) == nil && refusal.Error != "" {
		message += ": " + refusal.Error
	}
	return nil, &refusedError{response.StatusCode, message}
}

// ask is do for an answer in JSON.
func (c *clientFlags) ask(ctx context.Context, method, path string, body []byte, answer any) error {
	response, err := c.do(ctx, method, path, body)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	return json.NewDecoder(response.Body).Decode(answer)
}

func timetablePath(id string) string { return "/v1/timetables/" + url.PathEscape(id) }

// refusedError is a daemon's answer other than 2xx.
type refusedError struct {
	status  int
	message string
}

func (e *refusedError) Error() string { return e.message }

// statusOf is the HTTP status of a refusal, and 0 for any other error.
func statusOf(err error) int {
	if refusal, ok := errors.AsType[*refusedError](err); ok {
		return refusal.status
	}
	return 0
}
