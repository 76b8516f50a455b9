package rest

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/go-json-experiment/json/jsontext"
	"github.com/gofiber/fiber/v2"

	"devolve/domain/fault"
	"devolve/domain/operation"
)

// Object is a JSON object in the body. As a Source it gives its strings.
type Object struct {
	r *Request
	// path is the prefix of its fields' names in errors.
	path string
	node *node
	read []bool
}

// Body reads the request's JSON object, however it was saved. No body at all is an empty object.
func (r *Request) Body() *Object {
	// Fiber's own Body would inflate a compressed one without limit.
	if coding := r.HTTP.Get(fiber.HeaderContentEncoding); coding != "" && coding != "identity" {
		r.Header().Refuse(fiber.HeaderContentEncoding, fault.Invalid("is not supported; send the body uncompressed"))
	}
	return r.parseBody(r.HTTP.Request().Body(), r.HTTP.Get(fiber.HeaderContentType))
}

func (r *Request) parseBody(body []byte, contentType string) *Object {
	var root *node
	document, refusal := toUTF8(body, contentType)
	if refusal == nil && len(bytes.TrimSpace(document)) > 0 {
		root, refusal = parseJSON(document)
	}
	if root != nil && root.kind != '{' && root.kind != 'n' {
		root, refusal = nil, fault.New(fault.WrongType, "must be an object").On("body")
	}
	r.envelopeErr = cmp.Or(r.envelopeErr, refusal)
	return r.object("", root)
}

func (r *Request) object(path string, n *node) *Object {
	n = cmp.Or(n, &node{})
	object := &Object{r: r, path: path, node: n, read: make([]bool, len(n.names))}
	r.objects = append(r.objects, object)
	return object
}

// Refuse implements Source.
func (o *Object) Refuse(name string, refusal *fault.Error) {
	o.r.fieldErr = cmp.Or(o.r.fieldErr, refusal.On(o.path+name))
}

// field gives nil for a value that is absent, null, "", or of none of those kinds.
func (o *Object) field(name, kinds string, otherwise *fault.Error) (found *node) {
	for i, given := range o.node.names {
		if !sameName(given, name) {
			continue
		}
		o.read[i] = true
		value := o.node.children[i]
		if value.isAbsent() {
			continue
		}
		switch {
		case found != nil:
			o.Refuse(name, fault.Invalid("is given twice"))
		case strings.ContainsRune(kinds, rune(value.kind)):
			found = value
		default:
			o.Refuse(name, otherwise)
		}
	}
	return found
}

var (
	errNotString  = fault.New(fault.WrongType, "must be a string")
	errNotNumeric = fault.New(fault.WrongType, "must be a number, or a string that holds one")
	errNotBool    = fault.New(fault.WrongType, "must be true or false")
	errNotObject  = fault.New(fault.WrongType, "must be an object")
	errNotList    = fault.New(fault.WrongType, "must be a list")
)

func (o *Object) text(name string) string {
	return cmp.Or(o.field(name, `"`, errNotString), &node{}).text
}

// Numbers is the object as a Source that takes JSON numbers as well as strings.
func (o *Object) Numbers() Source { return numbers{o} }

type numbers struct{ *Object }

func (n numbers) text(name string) string {
	return cmp.Or(n.field(name, `"0`, errNotNumeric), &node{}).text
}

// Bool is false when absent.
func (o *Object) Bool(name string) bool {
	return cmp.Or(o.field(name, "tf", errNotBool), &node{}).kind == 't'
}

// Has reports whether the field is there, and neither null nor "".
func (o *Object) Has(name string) bool { return o.field(name, `"0tf{[`, nil) != nil }

// RefuseUnless turns down fields that contradict the value of another, rather than ignore them.
func RefuseUnless[T ~string](applies bool, body *Object, because string, value T, fields ...string) {
	for _, field := range fields {
		if body.Has(field) && !applies {
			body.Refuse(field, fault.Invalid("does not apply when %s is %s", because, value))
		}
	}
}

// Object gives a nested object, which is empty when absent.
func (o *Object) Object(name string) *Object {
	return o.r.object(o.path+name+".", o.field(name, "{", errNotObject))
}

// List reads an optional list of 1 to most items. Each is given to read as a field of holder.
func List[T any](o *Object, name string, most int, read func(holder *Object, item string) T) []T {
	list := o.field(name, "[", errNotList)
	if list == nil {
		return nil
	}
	if count := len(list.children); count == 0 || count > most {
		o.Refuse(name, fault.Invalid("must have 1 to %d items", most))
		return nil
	}
	items := make([]T, len(list.children))
	for i, child := range list.children {
		item := fmt.Sprintf("%s[%d]", name, i)
		items[i] = read(o.r.object(o.path, &node{names: []string{item}, children: []*node{child}}), item)
	}
	return items
}

// ListOrNone is List for one that may be empty.
func ListOrNone[T any](o *Object, name string, most int, read func(holder *Object, item string) T) []T {
	if list := o.field(name, "[", errNotList); list == nil || len(list.children) == 0 {
		return nil
	}
	return List(o, name, most, read)
}

// Pair is a name with its text.
type Pair struct{ Name, Value string }

// Pairs reads an object of strings, or a list of objects with a value and a name or key.
func (o *Object) Pairs(name string, most int, parseName, parseValue func(string) (string, error)) (pairs []Pair) {
	given := cmp.Or(o.field(name, "{[", errNotObject), &node{})
	if given.kind == '[' {
		return ListOrNone(o, name, most, func(list *Object, item string) Pair {
			pair := list.Object(item)
			hasKey, hasName := pair.Has("key"), pair.Has("name")
			if hasKey && hasName {
				pair.Refuse("name", fault.Invalid("cannot be given together with %s", "key"))
			}
			if hasKey {
				return Pair{Need(pair, "key", parseName), Need(pair, "value", parseValue)}
			}
			return Pair{Need(pair, "name", parseName), Need(pair, "value", parseValue)}
		})
	}
	if len(given.names) > most {
		o.Refuse(name, fault.Invalid("has more than %d keys", most))
		return nil
	}
	object := o.r.object(o.path+name+".", given)
	for _, key := range given.names {
		if _, err := parseName(key); err != nil || key == "" {
			object.Refuse(shorten(key), cmp.Or(fault.From(err), fault.Invalid("is not valid")))
		}
		if object.Has(key) {
			pairs = append(pairs, Pair{key, Need(object, key, parseValue)})
		}
	}
	return pairs
}

// IgnoreOthers lets fields that nothing reads pass.
func (o *Object) IgnoreOthers() {
	for i := range o.read {
		o.read[i] = true
	}
}

// Metadata reads a flat object of the client's own labels.
func (o *Object) Metadata(name string) operation.Metadata {
	const maxKeys, maxKeyLength, maxValueLength = 50, 100, 2000
	labels := o.field(name, "{", errNotObject)
	if labels == nil || len(labels.names) == 0 {
		return nil
	}
	if len(labels.names) > maxKeys {
		o.Refuse(name, fault.Invalid("has more than %d keys", maxKeys))
		return nil
	}
	metadata := operation.Metadata{}
	for i, key := range labels.names {
		value, field := labels.children[i], name+"."+shorten(key)
		switch {
		case key == "" || utf8.RuneCountInString(key) > maxKeyLength:
			o.Refuse(field, fault.Invalid("must be a key of 1 to %d characters", maxKeyLength))
		case value.kind == '{' || value.kind == '[':
			o.Refuse(field, fault.New(fault.WrongType, "must be a string, a number or a boolean"))
		case utf8.RuneCountInString(value.text) > maxValueLength:
			o.Refuse(field, fault.Invalid("is longer than %d characters", maxValueLength))
		case value.kind == '"':
			metadata[key], _ = jsontext.AppendQuote(nil, value.text) // It was read as valid UTF-8.
		default:
			metadata[key] = json.RawMessage(value.text)
		}
	}
	return metadata
}

func (o *Object) unknownField() *fault.Error {
	for i, read := range o.read {
		if !read {
			return fault.New(fault.UnknownField, "is not a field of this request").On(o.path + shorten(o.node.names[i]))
		}
	}
	return nil
}
