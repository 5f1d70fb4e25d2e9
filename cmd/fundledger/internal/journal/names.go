package journal

import (
	"fmt"
	"strings"
)

// names give users' text a spelling that both programs take for one part of an
// account's name, and that no other text has.
type names struct {
	given map[string]string
	taken map[string]bool
}

func (n *names) of(text string) string {
	if name, known := n.given[text]; known {
		return name
	}
	return n.claim(text, plain(text))
}

func (n *names) claim(text, wanted string) string {
	if name, known := n.given[text]; known {
		return name
	}
	if n.given == nil {
		n.given = map[string]string{}
		n.taken = map[string]bool{}
	}
	name := wanted
	for i := len(n.given); n.taken[name]; i++ {
		name = fmt.Sprintf("%s-%d", wanted, i)
	}
	n.given[strings.Clone(text)] = name
	n.taken[name] = true
	return name
}

// plain keeps ASCII letters and digits, and starts with a capital or a digit.
func plain(text string) string {
	name := strings.Map(func(r rune) rune {
		if r >= '0' && r <= '9' || r >= 'a' && r <= 'z' || r >= 'A' && r <= 'Z' {
			return r
		}
		return '-'
	}, text)
	if name == "" || name[0] == '-' {
		return "X" + name
	}
	return strings.ToUpper(name[:1]) + name[1:]
}
