package api

import (
	_ "embed"
	"strings"
	"sync"
)

//go:embed openapi_keys.txt
var keysText string

// keyDescriptions are by key, or by schema or operation and key.
var keyDescriptions = sync.OnceValue(func() map[string]string {
	all := map[string]string{}
	for line := range strings.Lines(keysText) {
		names, description, found := strings.Cut(strings.TrimSpace(line), ": ")
		if !found || strings.HasPrefix(line, "#") {
			continue
		}
		for name := range strings.FieldsSeq(names) {
			all[name] = description
		}
	}
	return all
})

// describeKey says what a key means in a schema or an operation, or returns "".
func describeKey(owner, key string) string {
	if own := keyDescriptions()[owner+"."+key]; own != "" {
		return own
	}
	return keyDescriptions()[key]
}
