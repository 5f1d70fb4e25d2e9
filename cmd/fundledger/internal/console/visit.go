package console

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"html/template"
	"maps"
	"mime"
	"net/http"
	"net/url"
	"reflect"
	"slices"
	"strings"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger/client"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

// A visit is one request, and the page that answers it. Templates read the exported fields.
type visit struct {
	console *Console
	w       http.ResponseWriter
	r       *http.Request
	query   url.Values
	login   *login
	conn    api.Conn
	end     func()

	User    *projections.User
	Guard   string
	Plan    events.Plan
	Size    events.Seq
	Waiting int
	View    replay.View

	Section, Title, Lead string
	Actions, Tabs        []link
	Notes                []note
	Blocks               []template.HTML
	Printable            bool
	Refresh              bool // work is going on

	// These answer the request in place of the page.
	redirect string
	file     *api.Download
	fileName string
	err      error
}

func (c *Console) visit(w http.ResponseWriter, r *http.Request) *visit {
	return &visit{console: c, w: w, r: r, query: r.URL.Query(), end: func() {}}
}

func (v *visit) serve(show func(*visit) error) {
	defer func() { v.end() }()
	err := cmp.Or(show(v), v.err)
	status := http.StatusOK
	switch {
	case err != nil:
		problem := api.ProblemOf(err)
		v.Notes = append(v.Notes, noteOf(problem))
		status = problem.Status
		v.Title = cmp.Or(v.Title, sentence(problem.Title))
	case v.redirect != "":
		http.Redirect(v.w, v.r, v.redirect, http.StatusSeeOther)
		return
	case v.file != nil:
		v.w.Header().Set("Content-Type", v.file.ContentType)
		v.w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": v.fileName}))
		if v.file.Write(v.w) != nil {
			panic(http.ErrAbortHandler) // or the browser would keep half a file
		}
		return
	}
	if v.login != nil {
		v.Notes = append(v.login.told(), v.Notes...)
	}
	var html bytes.Buffer
	if err := templates().ExecuteTemplate(&html, "page", v); err != nil {
		panic(err)
	}
	v.w.Header().Set("Content-Type", "text/html; charset=utf-8")
	v.w.WriteHeader(status)
	_, _ = v.w.Write(html.Bytes()) // the browser may have gone
}

func (v *visit) readForm(limit int64) error {
	v.r.Body = http.MaxBytesReader(v.w, v.r.Body, limit)
	err := cmp.Or(v.r.ParseForm(), v.r.ParseMultipartForm(limit))
	if _, over := errors.AsType[*http.MaxBytesError](err); over {
		return api.Problemf(client.TooLarge,
			"That is over %s bytes, and nothing was posted. Split the file, or use fundledger post.", render.Grouped(fmt.Sprint(limit)))
	}
	if err != nil && !errors.Is(err, http.ErrNotMultipart) {
		return api.Problemf(client.BadRequest, "The form did not arrive whole, and nothing was done. Send it again.")
	}
	return nil
}

// value returns a field of the form, or else of the address.
func (v *visit) value(name string) string { return cmp.Or(v.r.PostForm.Get(name), v.query.Get(name)) }

// decode sets those of a request's keys that the form or the address has.
func (v *visit) decode(request any) error {
	return v.decodeFrom(request, func(key string) string { return key })
}

// decodeFrom is decode for a form whose fields are not all named as the request's keys.
func (v *visit) decodeFrom(request any, fieldOf func(key string) string) error {
	values := url.Values{}
	for _, param := range api.Params(reflect.TypeOf(request).Elem()) {
		if text := strings.TrimSpace(v.value(fieldOf(param.Name))); text != "" {
			values.Set(param.Name, text)
		}
	}
	return api.DecodeValues(values, request)
}

// ask runs an operation. After an error it runs no more, and the page shows that error.
func ask[In, Out any](v *visit, op *api.Op[In, Out], in In) (out Out) {
	if v.err == nil {
		out, v.err = op.Call(v.r.Context(), v.conn, in)
	}
	return out
}

// add appends a block to the page, unless an operation has failed.
func (v *visit) add(name string, block any) {
	if v.err != nil {
		return
	}
	if f, is := block.(form); is {
		block = f.completed(v)
	}
	var html strings.Builder
	v.err = templates().ExecuteTemplate(&html, name, block)
	v.Blocks = append(v.Blocks, template.HTML(html.String())) // the template has escaped it
}

// URL returns the address of a page in the same view, with some pairs of keys and values.
func (v *visit) URL(page string, pairs ...any) string {
	query := url.Values{}
	for _, key := range []string{"as_of", "at"} {
		query.Set(key, v.value(key))
	}
	return address(Prefix+page, query, pairs)
}

// Here returns this page's address, with some keys changed.
func (v *visit) Here(pairs ...any) string { return address(v.r.URL.Path, maps.Clone(v.query), pairs) }

func address(path string, query url.Values, pairs []any) string {
	for pair := range slices.Chunk(pairs, 2) {
		query.Set(fmt.Sprint(pair[0]), fmt.Sprint(pair[1]))
	}
	maps.DeleteFunc(query, func(_ string, values []string) bool { return values[0] == "" })
	if len(query) == 0 {
		return path
	}
	return path + "?" + query.Encode()
}

// Kept returns the address's parameters that must survive when the user changes the view.
func (v *visit) Kept() url.Values {
	kept := maps.Clone(v.query)
	maps.DeleteFunc(kept, func(key string, _ []string) bool {
		return key == "as_of" || key == "at" || strings.HasSuffix(key, "_from")
	})
	return kept
}

// ViewAction is the address to which the form that changes the view is sent. A page that
// answers a POST has no address of its own, so there it is the overview.
func (v *visit) ViewAction() string {
	if v.r.Method == http.MethodGet {
		return v.r.URL.Path
	}
	return Prefix
}

// Past reports whether the page shows anything but the present.
func (v *visit) Past() bool { return v.View != replay.View{} }

// need refuses a page that is of no use to the user's role.
func (v *visit) need(role events.Role) error {
	if v.User.Role.Covers(role) {
		return nil
	}
	return api.Problemf(client.Forbidden, "You are a %s, and this needs a %s. Ask an admin.", v.User.Role, role)
}
