// Package console serves the web pages. It owns sign-ins, forms and layout. Each page
// gets its figures from the operations of package api, as its signed-in user.
// docs/reference/console.md describes the pages.
//
// Start reading at pages.go, which lists each page with its menu item and role, and
// then at visit.go, which is what a page's function works with.
package console

import (
	"context"
	"embed"
	"fmt"
	"hash/crc32"
	"html/template"
	"net/http"
	"sync"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/projections"
)

//go:embed static templates
var files embed.FS

// Prefix is the path under which the console is served.
const Prefix = "/console/"

// A Host is what the console needs of the service around it.
type Host struct {
	Service *api.Service
	Life    context.Context // ends background work
	// Begin admits a user's request of some size, within their limits.
	Begin func(user projections.User, size int64) (session *api.Session, end func(), err error)
	// MayGuess reports whether one more wrong token may be answered.
	MayGuess func() bool

	SignIns SignIns
	Origin  string // the name that tells this ledger from any other

	MaxRequest int64
	Maps       string // the folder of maps to choose from, or ""
}

// A Console is safe for concurrent use.
type Console struct {
	Host
	logins       logins
	verification background[api.Verified]
	restatement  background[*projections.Restatement]
}

// New returns a console with nobody signed in.
func New(host Host) *Console { return &Console{Host: host} }

// Wait returns once background work has ended. Cancelling [Host.Life] ends it.
func (c *Console) Wait() {
	c.verification.running.Wait()
	c.restatement.running.Wait()
}

const policy = "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; form-action 'self'; frame-ancestors 'none'; base-uri 'none'"

// Handler serves the paths under [Prefix].
func (c *Console) Handler() http.Handler {
	mux := http.NewServeMux()
	for _, p := range pages {
		mux.HandleFunc(p.pattern(), func(w http.ResponseWriter, r *http.Request) { c.visit(w, r).signedIn(p.open) })
	}
	mux.HandleFunc("GET "+Prefix+"sign-in", func(w http.ResponseWriter, r *http.Request) { c.visit(w, r).serve(askToSignIn) })
	mux.HandleFunc("POST "+Prefix+"sign-in", func(w http.ResponseWriter, r *http.Request) { c.visit(w, r).serve(signIn) })
	mux.HandleFunc("GET "+Prefix+"static/{file}", func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Cache-Control", "max-age=31536000, immutable") // a file's address includes its hash, so it never goes stale
		http.ServeFileFS(w, r, files, "static/"+r.PathValue("file"))
	})
	guarded := http.NewCrossOriginProtection().Handler(mux)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Security-Policy", policy)
		w.Header().Set("Referrer-Policy", "same-origin")
		guarded.ServeHTTP(w, r)
	})
}

var templates = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("").Funcs(template.FuncMap{"static": staticURL}).ParseFS(files, "templates/*.html"))
})

func staticURL(name string) (string, error) {
	content, err := files.ReadFile("static/" + name)
	return fmt.Sprintf("%sstatic/%s?v=%08x", Prefix, name, crc32.ChecksumIEEE(content)), err
}
