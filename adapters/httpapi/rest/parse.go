package rest

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/go-json-experiment/json/jsontext"
	"golang.org/x/text/unicode/norm"

	"devolve/domain/fault"
)

const maxDepth = 8

// node is a JSON value. Numbers stay text, so that money never passes through a float.
type node struct {
	kind jsontext.Kind
	text string
	// names has an object's keys, beside their values in children.
	names    []string
	children []*node
}

// isAbsent is true of null and "", which clients send for a field that they have no value for, whatever its type.
func (n *node) isAbsent() bool { return n.kind == 'n' || n.kind == '"' && n.text == "" }

func parseJSON(document []byte) (*node, *fault.Error) {
	decoder := jsontext.NewDecoder(bytes.NewBuffer(document))
	root, err := readNode(decoder)
	if err == nil {
		if _, err = decoder.ReadToken(); errors.Is(err, io.EOF) {
			return root, nil
		}
		return nil, fault.New(fault.MalformedRequest, "the body has more after its JSON value")
	}
	syntax, ok := errors.AsType[*jsontext.SyntacticError](err)
	if !ok {
		return nil, cmp.Or(fault.From(err), fault.New(fault.MalformedRequest, "the body ends before its JSON does"))
	}
	field, at := fieldName(syntax.JSONPointer), min(int(syntax.ByteOffset), len(document))
	before, rest := bytes.TrimSpace(document[:at]), document[at:]
	switch r, size := utf8.DecodeRune(rest); {
	case errors.Is(err, jsontext.ErrDuplicateName):
		return nil, fault.Invalid("is given twice").On(field)
	case r == utf8.RuneError && size == 1:
		return nil, fault.Invalid("has bytes that are not valid UTF-8: send UTF-8, or name the charset in Content-Type").On(field)
	case r == 0:
		return nil, errNUL.On(field)
	case len(before) > 1 && isDigit(before[len(before)-2]) && before[len(before)-1] == ',' && r < utf8.RuneSelf && isDigit(byte(r)):
		return nil, fault.New(fault.MalformedRequest, "the body has a number with a decimal comma at byte %d: write a point, as in 1234.50", at)
	}
	return nil, fault.New(fault.MalformedRequest, "is not valid JSON at byte %d: %v", at, syntax.Err).On(field)
}

var errNUL = fault.Invalid("contains a NUL character")

func isDigit(b byte) bool { return '0' <= b && b <= '9' }

func readNode(decoder *jsontext.Decoder) (*node, error) {
	token, err := decoder.ReadToken()
	if err != nil {
		return nil, err
	}
	n := &node{kind: token.Kind()}
	if n.kind != '{' && n.kind != '[' {
		if n.text = token.String(); strings.ContainsRune(n.text, 0) {
			return nil, errNUL.On(fieldName(decoder.StackPointer()))
		}
		return n, nil
	}
	if decoder.StackDepth() > maxDepth {
		return nil, fault.New(fault.MalformedRequest, "the body is nested more than %d levels deep", maxDepth)
	}
	for decoder.PeekKind() != '}' && decoder.PeekKind() != ']' {
		child, err := readNode(decoder)
		if err != nil {
			return nil, err
		}
		if n.kind == '{' && len(n.names) == len(n.children) {
			n.names = append(n.names, child.text)
		} else {
			n.children = append(n.children, child)
		}
	}
	_, err = decoder.ReadToken()
	return n, err
}

// fieldName writes /operations/0/amount as operations[0].amount.
func fieldName(pointer jsontext.Pointer) string {
	var parts []string
	for token := range pointer.Tokens() {
		if _, err := strconv.Atoi(token); err == nil {
			parts = append(parts, "["+token+"]")
		} else {
			parts = append(parts, "."+shorten(token))
		}
	}
	return cmp.Or(strings.TrimPrefix(strings.Join(parts, ""), "."), "body")
}

// shorten keeps a hostile key from coming back whole in an error.
func shorten(name string) string {
	const most = 100
	if runes := []rune(name); len(runes) > most {
		return string(runes[:most]) + "…"
	}
	return name
}

// sameName allows for the two ways in which Unicode writes an accent.
func sameName(given, wanted string) bool { return given == wanted || norm.NFC.String(given) == wanted }
