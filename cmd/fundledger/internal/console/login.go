package console

import (
	"cmp"
	"crypto/rand"
	"crypto/subtle"
	"net/http"
	"net/url"
	"strings"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/ledger/client"
	"github.com/fundledger/fundledger/projections"
	"github.com/fundledger/fundledger/replay"
)

const uploadsPerLogin = 2

// Link returns a path that signs one browser in as a user, once.
func (c *Console) Link(user projections.User) string {
	c.logins.mutex.Lock()
	defer c.logins.mutex.Unlock()
	code := rand.Text()
	c.logins.links = map[string]projections.User{code: user}
	return Prefix + "sign-in?code=" + code
}

func (l *logins) spend(code string) (user projections.User, good bool) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	user, good = l.links[code]
	delete(l.links, code)
	return user, good
}

func (v *visit) setCookie(value string, maxAge int) {
	http.SetCookie(v.w, &http.Cookie{
		Name: v.console.cookieName(), Value: value, Path: Prefix, MaxAge: maxAge, HttpOnly: true, SameSite: http.SameSiteLaxMode,
		Secure: v.r.TLS != nil || v.r.Header.Get("X-Forwarded-Proto") == "https",
	})
}

func (v *visit) enter(user projections.User) error {
	name, err := v.console.addLogin(v.r.Context(), user)
	if err != nil {
		return api.Problemf(client.Unavailable, "The sign-in could not be stored: %v", err)
	}
	v.setCookie(name.String(), 0)
	v.redirect = v.value("next")
	if !strings.HasPrefix(v.redirect, Prefix) { // so that no link leads elsewhere
		v.redirect = Prefix
	}
	return nil
}

func askToSignIn(v *visit) error {
	v.Title = "Sign in"
	v.add("form", form{
		Action:  Prefix + "sign-in",
		Post:    true,
		Hidden:  url.Values{"next": {v.value("next")}},
		Buttons: []button{{Label: "Sign in"}},
		Fields: []field{
			{
				Name:     "token",
				Label:    "Token",
				Kind:     "password",
				Required: true,
				Wide:     true,
				Hint:     "An admin makes one with: fundledger user add NAME --role ROLE",
			},
		},
	})
	if !v.query.Has("code") {
		return nil
	}
	if user, good := v.console.logins.spend(v.value("code")); good {
		return v.enter(user)
	}
	if name, _ := v.console.cookieOf(v.r); v.console.logins.get(name) != nil {
		v.redirect = Prefix
		return nil
	}
	return api.Problemf(client.Unauthenticated, "That link has been used. Sign in with a token, or start the demo again for a new link.")
}

func signIn(v *visit) error {
	if err := cmp.Or(v.readForm(4096), askToSignIn(v)); err != nil {
		return err
	}
	books, err := v.console.Service.Ledger.Read(v.r.Context(), replay.View{})
	if err != nil {
		return errNoStream
	}
	user, known := books.Bearer(strings.TrimSpace(v.r.PostForm.Get("token")))
	switch {
	case known:
		return v.enter(user)
	case v.console.MayGuess():
		return api.Problemf(client.Unauthenticated, "That token is unknown or has been revoked. Check it, or ask an admin for a new one.")
	default:
		return api.Problemf(client.TooMany, "Too many wrong tokens have come. Try again shortly.")
	}
}

var errNoStream = api.Problemf(client.Unavailable, "The ledger cannot reach its stream. Nothing was done, so try again shortly.")

func signOut(v *visit) error {
	if !v.login.byLink() && v.console.SignIns.End(v.r.Context(), v.login.number, v.login.hash()) != nil {
		return api.Problemf(client.Unavailable, "The sign-in could not be ended, so you are still signed in. Try again shortly.")
	}
	v.console.logins.drop(v.login.cookie)
	v.setCookie("", -1)
	v.redirect = Prefix + "sign-in"
	return nil
}

// signedIn shows a page to a user whose token still stands, or else asks for one.
func (v *visit) signedIn(show func(*visit) error) {
	v.serve(func(v *visit) error {
		if name, sent := v.console.cookieOf(v.r); sent {
			books, err := v.console.Service.Ledger.Read(v.r.Context(), replay.View{})
			if err != nil {
				return errNoStream
			}
			found, err := v.console.findLogin(v.r.Context(), name, books)
			if err != nil {
				return errNoStream
			}
			if found != nil {
				return v.admit(found, books, show)
			}
		}
		v.redirect = Prefix + "sign-in"
		if v.r.Method == http.MethodGet && v.r.URL.RequestURI() != Prefix {
			v.redirect += "?next=" + url.QueryEscape(v.r.URL.RequestURI())
		}
		return nil
	})
}

func (v *visit) admit(found *login, books *projections.State, show func(*visit) error) error {
	v.login = found
	v.User = &found.user
	v.Guard = found.guard()
	v.Plan = books.Plan()
	v.Size = books.Size()
	v.Waiting = len(books.Waiting())
	size := v.r.ContentLength
	if size < 0 || size > v.console.MaxRequest {
		size = v.console.MaxRequest
	}
	session, end, err := v.console.Begin(found.user, size)
	if err != nil {
		return err
	}
	v.conn.Session = session
	v.end = end
	if v.r.Method == http.MethodPost {
		if err := v.readForm(v.console.MaxRequest); err != nil {
			return err
		}
		if subtle.ConstantTimeCompare([]byte(v.r.PostForm.Get("guard")), []byte(v.Guard)) != 1 {
			return api.Problemf(client.Forbidden,
				"That form is from another sign-in or another site, and nothing was done. Load the page again.")
		}
	}
	if err := v.decode(&v.View); err != nil {
		return err
	}
	return show(v)
}

// tell keeps notes for the next page.
func (l *login) tell(notes ...note) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	l.flash = notes
}

func (l *login) told() (notes []note) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	notes = l.flash
	l.flash = nil
	return notes
}
