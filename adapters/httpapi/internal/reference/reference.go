// Package reference writes an OpenAPI file as one page to read, with no script and nothing from other hosts.
package reference

import (
	"bytes"
	"cmp"
	_ "embed"
	"fmt"
	"html/template"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/getkin/kin-openapi/openapi3"
)

//go:embed reference.html
var layout string

type section struct {
	*openapi3.Tag
	Operations []operation
}

type operation struct {
	*openapi3.Operation
	Method, Path, Note, Scope string
	Parameters                []field
	Bodies                    []body
}

// body is a request's, an answer's or a webhook's.
type body struct {
	Title, Description string
	Shape              shape
}

// shape is a named schema, or else a type with its limits, its fields and its alternatives.
type shape struct {
	Name, Type string
	IsList     bool
	Fields     []field
	Choices    []shape
}

type field struct {
	Name, In, Description string
	Required              bool
	Shape                 shape
}

// Page writes the document as HTML.
func Page(document []byte) ([]byte, error) {
	doc, err := openapi3.NewLoader().LoadFromData(document)
	if err != nil {
		return nil, err
	}
	var content struct {
		*openapi3.Info
		Sections []section
		Schemas  []body
	}
	content.Info = doc.Info
	for _, tag := range doc.Tags {
		content.Sections = append(content.Sections, section{tag, operationsOf(doc, tag.Name)})
	}
	for _, name := range slices.Sorted(maps.Keys(doc.Components.Schemas)) {
		if schema := doc.Components.Schemas[name]; isLarge(schema.Value) {
			content.Schemas = append(content.Schemas, body{name, schema.Value.Description, shapeOf(&openapi3.SchemaRef{Value: schema.Value})})
		}
	}
	var page bytes.Buffer
	err = template.Must(template.New("").Parse(layout)).Execute(&page, content)
	return page.Bytes(), err
}

func operationsOf(doc *openapi3.T, tag string) (found []operation) {
	for _, route := range slices.Sorted(maps.Keys(doc.Paths.Map())) {
		item := doc.Paths.Value(route)
		for _, method := range []string{"POST", "PUT", "GET", "PATCH", "DELETE"} {
			if o := item.GetOperation(method); o != nil && slices.Contains(o.Tags, tag) {
				found = append(found, describe(operation{Operation: o, Method: method, Path: route, Note: cmp.Or(o.Description, item.Description)}, item))
			}
		}
	}
	return found
}

func describe(o operation, item *openapi3.PathItem) operation {
	if o.Security != nil && len(*o.Security) > 0 {
		o.Scope = strings.Join((*o.Security)[0]["oauth"], ", ")
	}
	for _, p := range slices.Concat(item.Parameters, o.Operation.Parameters) {
		o.Parameters = append(o.Parameters, field{p.Value.Name, p.Value.In, p.Value.Description, p.Value.Required, shapeOf(p.Value.Schema)})
	}
	add := func(title, description string, content openapi3.Content) {
		b := body{Title: title, Description: description}
		for _, kind := range slices.Sorted(maps.Keys(content)) {
			b.Shape = shapeOf(content[kind].Schema)
		}
		o.Bodies = append(o.Bodies, b)
	}
	if o.RequestBody != nil {
		add("Body", o.RequestBody.Value.Description, o.RequestBody.Value.Content)
	}
	for _, status := range slices.Sorted(maps.Keys(o.Responses.Map())) {
		response := o.Responses.Value(status).Value
		add(strings.Replace(status, "default", "Otherwise", 1), *response.Description, response.Content)
	}
	for _, callback := range o.Callbacks {
		for _, target := range callback.Value.Map() {
			add("Webhook", target.Post.Summary, target.Post.RequestBody.Value.Content)
		}
	}
	return o
}

// isLarge reports whether a schema is better linked to than repeated.
func isLarge(s *openapi3.Schema) bool {
	return len(s.Properties) > 0 || s.Discriminator != nil || len(s.Enum) > 8
}

func shapeOf(ref *openapi3.SchemaRef) (s shape) {
	switch {
	case ref == nil:
		return s
	case ref.Ref != "" && isLarge(ref.Value):
		return shape{Name: path.Base(ref.Ref)}
	case ref.Value.Items != nil:
		s = shapeOf(ref.Value.Items)
		s.IsList = true
		return s
	}
	schema := ref.Value
	for _, choice := range schema.OneOf {
		s.Choices = append(s.Choices, shapeOf(choice))
	}
	for _, name := range slices.Concat(schema.Required, slices.Sorted(maps.Keys(schema.Properties))) {
		if p := schema.Properties[name]; p != nil && !slices.ContainsFunc(s.Fields, func(f field) bool { return f.Name == name }) {
			s.Fields = append(s.Fields, field{Name: name, Description: p.Value.Description, Required: slices.Contains(schema.Required, name), Shape: shapeOf(p)})
		}
	}
	s.Type = typeOf(schema)
	return s
}

func typeOf(s *openapi3.Schema) string {
	words := []string{cmp.Or(s.Format, strings.Join(s.Type.Slice(), ""))}
	if len(s.Enum) > 0 {
		words = nil
	}
	for _, value := range s.Enum {
		if value != nil {
			words = append(words, fmt.Sprint(value))
		}
	}
	if s.Nullable {
		words = append(words, "null")
	}
	text := strings.Join(words, " | ")
	if s.MaxLength != nil {
		text += fmt.Sprintf(", up to %d characters", *s.MaxLength)
	}
	if s.Min != nil && s.Max != nil {
		text += fmt.Sprintf(", %.0f to %.0f", *s.Min, *s.Max)
	}
	if s.Default != nil {
		text += fmt.Sprint(", by default ", s.Default)
	}
	return strings.TrimSpace(text + " " + s.Pattern)
}
