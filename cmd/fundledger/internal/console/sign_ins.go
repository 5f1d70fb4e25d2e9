package console

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

// The limits on sign-ins.
const (
	SignInLife     = 12 * time.Hour
	SignInsPerUser = 10
)

// A SignIn is what is stored of a signed-in browser. Reading it lets nobody sign in.
type SignIn struct {
	Secret events.Hash `json:"secret"` // the hash of the cookie's secret
	Token  events.Hash `json:"token"`  // the hash of the user's token
	Ends   time.Time   `json:"ends"`
}

// SignIns stores sign-ins where every node finds them, also after a restart.
type SignIns interface {
	// Add returns a number, which the other methods need.
	Add(ctx context.Context, signIn SignIn) (number uint64, err error)
	// Find returns nil if there is no such sign-in.
	Find(ctx context.Context, number uint64, secret events.Hash) (*SignIn, error)
	End(ctx context.Context, number uint64, secret events.Hash) error
}

// A cookie names a sign-in. It never holds the token.
type cookie struct {
	secret string
	number uint64
}

func (c cookie) String() string { return fmt.Sprint(c.secret, ".", c.number) }

func (c cookie) hash() events.Hash { return sha256.Sum256([]byte(c.secret)) }

// guard is a secret that the sign-in's forms must carry, against forged requests. Every
// node works out the same one, and it cannot be had from the stored hash.
func (c cookie) guard() string {
	return events.Hash(sha256.Sum256([]byte("guard " + c.secret))).String()
}

// A login is what this node holds in memory for a signed-in browser.
type login struct {
	cookie
	user projections.User // a user with no token hash signed in by a link, and is not in the log
	ends time.Time

	mutex   sync.Mutex
	flash   []note
	uploads []pending // latest last
}

func (l *login) byLink() bool { return l.user.TokenHash == events.Hash{} }

type logins struct {
	mutex sync.Mutex
	all   map[cookie]*login
	links map[string]projections.User
}

func (l *logins) get(c cookie) *login {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	return l.all[c]
}

// hold returns a sign-in's login, which it makes if this node has none.
func (l *logins) hold(c cookie, user projections.User, ends time.Time) *login {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	if held := l.all[c]; held != nil {
		return held
	}
	var own []cookie
	for name, other := range l.all {
		if time.Now().After(other.ends) {
			delete(l.all, name)
		} else if other.user.Name == user.Name {
			own = append(own, name)
		}
	}
	if len(own) >= SignInsPerUser {
		delete(l.all, slices.MinFunc(own, func(a, b cookie) int { return l.all[a].ends.Compare(l.all[b].ends) }))
	}
	if l.all == nil {
		l.all = map[cookie]*login{}
	}
	l.all[c] = &login{cookie: c, user: user, ends: ends}
	return l.all[c]
}

func (l *logins) drop(c cookie) {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	delete(l.all, c)
}

// addLogin signs a user in. One who came by a link is kept only in memory.
func (c *Console) addLogin(ctx context.Context, user projections.User) (name cookie, err error) {
	name.secret = rand.Text()
	ends := time.Now().Add(SignInLife)
	if user.TokenHash == (events.Hash{}) {
		c.logins.hold(name, user, ends)
		return name, nil
	}
	name.number, err = c.SignIns.Add(ctx, SignIn{Secret: name.hash(), Token: user.TokenHash, Ends: ends})
	return name, err
}

// cookieName differs between ledgers, since browsers do not keep cookies apart by port.
func (c *Console) cookieName() string {
	return fmt.Sprintf("fundledger-%.4x", sha256.Sum256([]byte(c.Origin)))
}

func (c *Console) cookieOf(r *http.Request) (name cookie, found bool) {
	sent, err := r.Cookie(c.cookieName())
	if err != nil {
		return name, false
	}
	secret, number, _ := strings.Cut(sent.Value, ".")
	name.secret = secret
	name.number, err = strconv.ParseUint(number, 10, 64)
	return name, err == nil
}

// findLogin returns nil unless the sign-in and its user's token both still stand.
func (c *Console) findLogin(ctx context.Context, name cookie, books *projections.State) (*login, error) {
	if held := c.logins.get(name); held != nil && held.byLink() && time.Now().Before(held.ends) {
		return held, nil
	}
	stored, err := c.SignIns.Find(ctx, name.number, name.hash())
	if stored == nil || time.Now().After(stored.Ends) {
		return nil, err
	}
	user, stands := books.User(func(u *projections.User) bool { return u.TokenHash == stored.Token })
	if !stands {
		return nil, nil
	}
	return c.logins.hold(name, user, stored.Ends), nil
}
