package api

import (
	"cmp"
	"encoding"
	"encoding/json"
	"maps"
	"net/http"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/journal"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/client"
)

// An object is part of the OpenAPI document.
type object = map[string]any

// OpenAPI returns the document that describes the routes. It is made from the
// operations' own types, so it cannot fall behind them.
func OpenAPI(version string) ([]byte, error) {
	s := schemas{}
	paths := object{}
	for _, op := range operations {
		info := op.About()
		if paths[info.Path] == nil {
			paths[info.Path] = object{}
		}
		paths[info.Path].(object)[strings.ToLower(info.Method)] = s.operation(op)
	}
	return json.MarshalIndent(object{
		"openapi": "3.0.3",
		"info": object{
			"title":       "fundledger",
			"version":     cmp.Or(version, "devel"),
			"description": "Decimals are strings. A later release may add keys.",
		},
		"paths":      paths,
		"security":   []object{{"token": []string{}}},
		"components": object{"schemas": s, "securitySchemes": object{"token": object{"type": "http", "scheme": "bearer"}}},
	}, "", "  ")
}

type schemas map[string]object

// schemaNames keeps a schema's name the same wherever its Go type is declared,
// because generated clients name their own types after it.
var schemaNames = strings.NewReplacer(
	"api.LogRow", "tables.LogRow",
	"access.", "projections.",
	"books.", "projections.",
	"restate.", "projections.",
	"events.Policy", "study.Policy",
)

var (
	text = object{"type": "string"}
	file = object{"schema": object{"type": "string", "format": "binary"}}
)

func (s schemas) json(t reflect.Type) object { return object{"schema": s.of(t)} }

func (s schemas) operation(op Operation) object {
	info := op.About()
	in, out := op.Types()
	parameters := []object{}
	uploads := in == reflect.TypeFor[Upload]()
	inQuery := info.Method == http.MethodGet || uploads || strings.Contains(info.Path, "{")
	for _, p := range Params(in) {
		parameter := object{
			"name":        p.Name,
			"in":          "query",
			"required":    !p.Optional,
			"description": describeKey(info.Name, p.Name),
			"schema":      s.of(p.Field.Type),
		}
		if strings.Contains(info.Path, "{"+p.Name+"}") {
			parameter["in"] = "path"
			parameter["required"] = true
		}
		if inQuery {
			parameters = append(parameters, parameter)
		}
	}
	result := object{"application/json": s.json(out)}
	if out == reflect.TypeFor[Download]() {
		result = object{"*/*": file}
	} else if op.Tabular() {
		result["text/csv"] = object{"schema": text}
		result[XLSX] = file
	}
	responses := object{
		"200":     object{"description": "Done", "content": result},
		"default": object{"description": "Not done", "content": object{"application/problem+json": s.json(reflect.TypeFor[client.Problem]())}},
	}
	if out.Implements(reflect.TypeFor[Waiter]()) && in != reflect.TypeFor[Waiting]() && in != reflect.TypeFor[Rejection]() && in != reflect.TypeFor[Name]() {
		responses["202"] = object{"description": "Waiting for a second person", "content": result}
	}
	if responses["202"] != nil && in != reflect.TypeFor[NewUser]() { // a token cannot be given a second time
		parameters = append(parameters, object{
			"name":        "Idempotency-Key",
			"in":          "header",
			"description": "The caller's own key for this write. A repeat with the same key gets the first answer.",
			"schema":      text,
		})
	}
	parameters = append(parameters, object{
		"name":        "Min-Seq",
		"in":          "header",
		"description": "The number of an event that the answering node must have.",
		"schema":      text,
	})
	described := object{
		"operationId": info.Name,
		"summary":     info.Summary,
		"description": "Needs the role " + string(info.Role) + ".",
		"parameters":  parameters,
		"responses":   responses,
	}
	switch {
	case uploads:
		form := object{"type": "object", "required": []string{"file"}, "properties": object{
			"file": object{"type": "string", "format": "binary", "description": "The file of events, in any format that post reads."},
			"map":  object{"type": "string", "description": "A map of the file's layout, in TOML."},
		}}
		postable := object{"type": "object", "properties": object{"type": object{
			"type":        "string",
			"description": "The types that a file may have.",
			"enum": slices.DeleteFunc(events.Types(), func(t events.Type) bool {
				return t.Official() || t == events.Terms || t == events.Correction || t == events.Checked
			}),
		}}}
		event := object{"allOf": []object{s.of(reflect.TypeFor[events.Event]()), postable}}
		described["requestBody"] = object{"required": true, "content": object{
			"application/json":    object{"schema": object{"type": "array", "items": event}},
			"multipart/form-data": object{"schema": form},
			"*/*":                 file,
		}}
	case !inQuery && in.NumField() > 0:
		described["requestBody"] = object{"content": object{"application/json": s.json(in)}}
	}
	return described
}

var formats = map[reflect.Type]string{reflect.TypeFor[events.Date](): "date", reflect.TypeFor[time.Time](): "date-time"}

func (s schemas) of(t reflect.Type) object {
	switch {
	case t.Kind() == reflect.Pointer:
		return s.of(t.Elem())
	case t == reflect.TypeFor[events.Type]():
		return object{"type": "string", "enum": events.Types()}
	case t == reflect.TypeFor[journal.Dialect]():
		return object{"type": "string", "enum": []journal.Dialect{journal.Ledger, journal.Beancount}}
	case formats[t] != "":
		return object{"type": "string", "format": formats[t]}
	case strings.HasPrefix(t.Name(), "Number["):
		return object{"type": "string", "format": "decimal"}
	case t.Kind() == reflect.String || t.Implements(reflect.TypeFor[encoding.TextMarshaler]()):
		return text
	case t == reflect.TypeFor[[]byte]():
		return object{"type": "string", "format": "byte"}
	case t.Kind() == reflect.Bool:
		return object{"type": "boolean"}
	case t.Kind() == reflect.Slice:
		return object{"type": "array", "items": s.of(t.Elem())}
	case t.Kind() == reflect.Map:
		return object{"type": "object", "additionalProperties": s.of(t.Elem())}
	case t.Kind() != reflect.Struct:
		return object{"type": "integer", "format": "int64"}
	}
	name := schemaNames.Replace(t.String())
	if s[name] == nil {
		s[name] = object{"type": "object"} // first, since a type may refer to itself
		s.addProperties(name, t)
	}
	return object{"$ref": "#/components/schemas/" + name}
}

func (s schemas) addProperties(name string, t reflect.Type) {
	properties := object{}
	var required []string
	for _, p := range Params(t) {
		property := maps.Clone(s.of(p.Field.Type))
		if property["$ref"] != nil { // nothing may stand beside a reference
			property = object{"allOf": []object{property}}
		}
		property["description"] = describeKey(name, p.Name)
		if t == reflect.TypeFor[events.Event]() && p.Name == "type" { // only the log has the others
			property["enum"] = slices.DeleteFunc(events.Types(), events.Type.Official)
		}
		if kind := p.Field.Type.Kind(); !p.Optional && (kind == reflect.Slice || kind == reflect.Map) {
			property["nullable"] = true // as an empty one may be written
		}
		if !p.Optional {
			required = append(required, p.Name)
		}
		properties[p.Name] = property
	}
	s[name]["properties"] = properties
	if required != nil {
		s[name]["required"] = required
	}
}
