package api_test

import (
	"bytes"
	"io"
	"log/slog"
	"maps"
	"mime"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/reblock/reblock/daemon"
)

// client calls a real daemon, and holds each request and answer to the OpenAPI file.
type client struct {
	*spec
	url, token string
	// operations are keyed by "METHOD /path", and matched through mux.
	operations map[string]operation
	mux        *http.ServeMux
	// untried holds each operation and parameter until a request with it succeeds.
	untried map[string]bool
}

type operation struct {
	node
	parameters []string // in the query
}

func operations(s *spec) map[string]operation {
	all := map[string]operation{}
	paths := s.at("openapi.yaml#/paths")
	for path := range paths.fields() {
		for method := range paths.get(path).fields() {
			if method == "parameters" {
				continue
			}
			op := operation{node: paths.get(path).get(method)}
			for _, p := range op.get("parameters").list() {
				if p.target().get("in").value == "query" {
					op.parameters = append(op.parameters, p.target().get("name").value.(string))
				}
			}
			all[strings.ToUpper(method)+" "+path] = op
		}
	}
	return all
}

func start(t *testing.T, config daemon.Config) *client {
	t.Helper()
	config.Data, config.Listen, config.Log = t.TempDir(), "127.0.0.1:0", slog.New(slog.DiscardHandler)
	d, err := daemon.Start(t.Context(), config)
	must(t, err)
	t.Cleanup(func() { must(t, d.Close()) })
	c := &client{spec: load(t), url: d.URL(), token: config.Token, mux: http.NewServeMux(), untried: map[string]bool{}}
	c.operations = operations(c.spec)
	for route, op := range c.operations {
		c.mux.Handle(route, http.NotFoundHandler())
		c.untried[route] = true
		for _, name := range op.parameters {
			c.untried[route+"?"+name] = true
		}
	}
	return c
}

// open sends "METHOD /path?query", and returns the answer and its description.
func (c *client) open(status int, line string, body []byte) (io.ReadCloser, node) {
	c.t.Helper()
	method, path, _ := strings.Cut(line, " ")
	request, err := http.NewRequestWithContext(c.t.Context(), method, c.url+path, bytes.NewReader(body))
	must(c.t, err)
	if c.token != "" {
		request.Header.Set("Authorization", "Bearer "+c.token)
	}
	_, route := c.mux.Handler(request)
	op := c.operations[route]
	response, err := http.DefaultClient.Do(request)
	must(c.t, err)
	if response.StatusCode != status {
		answer, _ := io.ReadAll(response.Body)
		c.t.Fatalf("%s: %s, want %d\n%s", line, response.Status, status, answer)
	}
	if status == http.StatusOK {
		c.accepted(route, request, body)
	}
	described := op.get("responses").get(strconv.Itoa(status))
	if described.value == nil {
		described = op.get("responses").get("default")
	}
	return response.Body, c.headers(line, response.Header, described.target())
}

func (c *client) accepted(route string, request *http.Request, body []byte) {
	c.t.Helper()
	op := c.operations[route]
	delete(c.untried, route)
	for name := range request.URL.Query() {
		if delete(c.untried, route+"?"+name); !slices.Contains(op.parameters, name) {
			c.t.Errorf("%s lacks the parameter %s", route, name)
		}
	}
	if bytes.HasPrefix(body, []byte("{")) {
		op.get("requestBody").target().get("content").get("application/json").get("schema").target().check("the body of "+route, body)
	}
}

// headers checks an answer's headers, and returns the description of its content.
func (c *client) headers(line string, header http.Header, described node) node {
	c.t.Helper()
	for name := range described.get("headers").fields() {
		if described.get("headers").get(name).get("required").value == true && header.Get(name) == "" {
			c.t.Errorf("%s: the answer lacks the header %s", line, name)
		}
	}
	for name := range header {
		if strings.HasPrefix(name, "Reblock-") && described.get("headers").get(name).value == nil {
			c.t.Errorf("%s: the file lacks the header %s", line, name)
		}
	}
	mediaType, _, _ := mime.ParseMediaType(header.Get("Content-Type"))
	content := described.get("content")
	if content.get(mediaType).value == nil {
		c.t.Errorf("%s: the answer is %q, and the file lists %v", line, mediaType, slices.Sorted(maps.Keys(content.fields())))
	}
	return content.get(mediaType)
}

func (c *client) call(status int, line string, body []byte) []byte {
	c.t.Helper()
	stream, content := c.open(status, line, body)
	defer stream.Close()
	answer, err := io.ReadAll(stream)
	must(c.t, err)
	if schema := content.get("schema"); schema.value != nil {
		schema.target().check(line, answer)
	}
	return answer
}

func (c *client) ok(line string, body []byte) []byte {
	c.t.Helper()
	return c.call(http.StatusOK, line, body)
}
