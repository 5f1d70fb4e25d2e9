package api

import (
	"bytes"
	"cmp"
	"encoding"
	"encoding/json"
	"errors"
	"maps"
	"net/url"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/fundledger/fundledger/ledger/client"
)

// A Param is one key of a request's or a result's JSON.
type Param struct {
	Name     string
	Optional bool
	Field    reflect.StructField
}

// Params returns a struct's keys, with those of any that it embeds.
func Params(t reflect.Type) (params []Param) {
	for _, field := range reflect.VisibleFields(t) {
		name, options, _ := strings.Cut(field.Tag.Get("json"), ",")
		if name != "" && name != "-" {
			params = append(params, Param{name, options != "", field})
		}
	}
	return params
}

// DecodeJSON reads a request, and refuses a key that it would ignore. No body is an empty request.
func DecodeJSON(body []byte, request any) error {
	if len(bytes.TrimSpace(body)) == 0 {
		return nil
	}
	decoder := json.NewDecoder(bytes.NewReader(body))
	decoder.DisallowUnknownFields()
	err := decoder.Decode(request)
	if err == nil && len(bytes.TrimSpace(body[decoder.InputOffset():])) > 0 {
		err = errors.New("something follows its end")
	}
	if err != nil {
		return Problemf(client.BadRequest,
			"the request's JSON: %s; write decimals and dates as strings, with the keys that /v1/openapi.json gives",
			strings.TrimPrefix(err.Error(), "json: "))
	}
	return nil
}

// DecodeValues sets a request's keys from text, such as a query's.
func DecodeValues(values url.Values, request any) error {
	into := reflect.ValueOf(request).Elem()
	params := Params(into.Type())
	for _, name := range slices.Sorted(maps.Keys(values)) {
		at := slices.IndexFunc(params, func(p Param) bool { return p.Name == strings.ReplaceAll(strings.ToLower(name), "-", "_") })
		if at < 0 {
			var known []string
			for _, p := range params {
				known = append(known, p.Name)
			}
			return Problemf(client.BadRequest, "%.60q is not a parameter of this operation, which has %v", name, known)
		}
		for _, text := range values[name] {
			if err := set(into.FieldByIndex(params[at].Field.Index), text); err != nil {
				return Problemf(client.BadRequest, "%s %.60q: %v", name, text, err)
			}
		}
	}
	return nil
}

func set(field reflect.Value, text string) error {
	if text == "" && field.Kind() != reflect.Bool { // usually an unset variable, which would mean all
		return errors.New("it is empty; give a value, or leave it out")
	}
	if parser, is := reflect.TypeAssert[encoding.TextUnmarshaler](field.Addr()); is {
		return parser.UnmarshalText([]byte(text))
	}
	switch field.Kind() {
	case reflect.String:
		field.SetString(text)
	case reflect.Bool:
		flag, err := strconv.ParseBool(cmp.Or(text, "true"))
		field.SetBool(flag)
		if err != nil {
			return errors.New("use true or false")
		}
	case reflect.Int, reflect.Int64, reflect.Uint64:
		n, err := strconv.ParseUint(text, 10, field.Type().Bits()-1)
		field.Set(reflect.ValueOf(n).Convert(field.Type()))
		if err != nil {
			return errors.New("use a whole number")
		}
	case reflect.Slice:
		item := reflect.New(field.Type().Elem()).Elem()
		if err := set(item, text); err != nil {
			return err
		}
		field.Set(reflect.Append(field, item))
	default:
		return errors.New("give this in the request's JSON")
	}
	return nil
}
