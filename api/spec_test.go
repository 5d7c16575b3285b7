// Package api_test holds the schemas and the OpenAPI file to what reblock reads and sends.
package api_test

import (
	"bytes"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v3"
)

// spec is the folder's documents, with every object closed: a field that they
// do not name is an error here, though readers must allow it.
type spec struct {
	t         *testing.T
	documents map[string]any
	compiler  *jsonschema.Compiler
}

const base = "file:///api/"

func load(t *testing.T) *spec {
	t.Helper()
	s := &spec{t, map[string]any{}, jsonschema.NewCompiler()}
	s.compiler.AssertFormat()
	names, err := filepath.Glob("*.schema.json")
	must(t, err)
	for _, name := range append(names, "openapi.yaml") {
		data, err := os.ReadFile(name)
		must(t, err)
		var document any
		if name == "openapi.yaml" {
			err = yaml.Unmarshal(data, &document)
		} else {
			document, err = jsonschema.UnmarshalJSON(bytes.NewReader(data))
		}
		must(t, err)
		closeObjects(document)
		s.documents[name] = document
		must(t, s.compiler.AddResource(base+name, document))
	}
	return s
}

// closeObjects leaves open the schemas without a type, which others extend.
func closeObjects(value any) {
	switch v := value.(type) {
	case []any:
		for _, child := range v {
			closeObjects(child)
		}
	case map[string]any:
		for _, child := range v {
			closeObjects(child)
		}
		if _, isList := v["type"].([]any); isList || v["type"] == "object" {
			v["unevaluatedProperties"] = false
		}
	}
}

// node is a place in a document.
type node struct {
	*spec
	file, pointer string
	value         any
}

func (s *spec) at(reference string) node {
	file, pointer, _ := strings.Cut(reference, "#")
	n := node{spec: s, file: file, value: s.documents[file]}
	for _, step := range strings.Split(pointer, "/")[1:] {
		n = n.get(step)
	}
	return n
}

func (n node) fields() map[string]any {
	fields, _ := n.value.(map[string]any)
	return fields
}

func (n node) get(name string) node {
	return node{n.spec, n.file, n.pointer + "/" + strings.NewReplacer("~", "~0", "/", "~1").Replace(name), n.fields()[name]}
}

func (n node) list() []node {
	values, _ := n.value.([]any)
	nodes := make([]node, len(values))
	for i, value := range values {
		nodes[i] = node{spec: n.spec, file: n.file, value: value}
	}
	return nodes
}

// target follows a $ref, if the node has one.
func (n node) target() node {
	reference, ok := n.fields()["$ref"].(string)
	if !ok {
		return n
	}
	if strings.HasPrefix(reference, "#") {
		reference = n.file + reference
	}
	return n.at(reference)
}

// validate checks JSON against the schema at the node.
func (n node) validate(data []byte) error {
	n.t.Helper()
	schema, err := n.compiler.Compile(base + n.file + "#" + n.pointer)
	must(n.t, err)
	value, err := jsonschema.UnmarshalJSON(bytes.NewReader(data))
	if err != nil {
		return err
	}
	return schema.Validate(value)
}

func (n node) check(what string, data []byte) {
	n.t.Helper()
	if err := n.validate(data); err != nil {
		n.t.Errorf("%s: %v\n%.600s", what, err, data)
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
