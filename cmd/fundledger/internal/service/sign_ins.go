package service

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/console"
	"github.com/fundledger/fundledger/events"
)

// signIns keeps the console's sign-ins where they outlast the process. On an outside server
// that is a stream beside the ledger's own, which every node reads and no client can reach.
// Otherwise it is a file in the data folder. Neither holds a cookie's secret, only its hash.
type signIns struct {
	*Server
	js jetstream.JetStream // or nil

	mutex sync.Mutex // guards the file
}

// inFile is the number of every sign-in that is kept in the file. The others have the
// numbers of their messages.
const inFile = 0

func (s *Server) openSignIns() (*signIns, error) {
	kept := &signIns{Server: s}
	if s.config.LedgerNATS == "" {
		return kept, nil
	}
	conn, err := s.connect(s.config.LedgerNATS, s.config.LedgerConnect...)
	if err == nil {
		kept.js, err = jetstream.New(conn)
	}
	return kept, err
}

func (s *signIns) streamName() string { return s.config.Stream + "_SIGN_INS" }

// Add keeps a sign-in, and ends its user's oldest if they have too many.
func (s *signIns) Add(ctx context.Context, signIn console.SignIn) (uint64, error) {
	if s.js != nil {
		number, err := s.publish(ctx, signIn)
		if err == nil {
			return number, nil
		}
		s.log.Warn("a sign-in will hold only on this node, since it could not be stored in NATS; let the user of --nats create that stream and publish to it",
			"stream", s.streamName(), "error", err)
	}
	return inFile, s.rewrite(func(all []console.SignIn) []console.SignIn {
		isOwn := func(other console.SignIn) bool { return other.Token == signIn.Token }
		own := 0
		for _, other := range all {
			if isOwn(other) {
				own++
			}
		}
		if own >= console.SignInsPerUser {
			oldest := slices.IndexFunc(all, isOwn)
			all = slices.Delete(all, oldest, oldest+1)
		}
		return append(all, signIn)
	})
}

func (s *signIns) publish(ctx context.Context, signIn console.SignIn) (uint64, error) {
	ctx, cancel := context.WithTimeout(ctx, s.config.Patience)
	defer cancel()
	_, err := s.ensure(ctx, s.js, jetstream.StreamConfig{
		Name:              s.streamName(),
		Description:       "Who is signed in to the console of a fundledger",
		Subjects:          []string{s.subject("sign-ins", "*")},
		MaxAge:            console.SignInLife,
		MaxMsgsPerSubject: console.SignInsPerUser,
	})
	if err != nil {
		return 0, err
	}
	data, _ := json.Marshal(signIn) // it holds nothing that can fail
	ack, err := s.js.Publish(ctx, s.subject("sign-ins", signIn.Token.String()), data)
	if err != nil {
		return 0, err
	}
	return ack.Sequence, nil
}

// Find returns the sign-in with this number and this hash of its secret, or nil.
func (s *signIns) Find(ctx context.Context, number uint64, secret events.Hash) (*console.SignIn, error) {
	candidates, err := s.numbered(ctx, number)
	for _, signIn := range candidates {
		if signIn.Secret == secret {
			return &signIn, nil
		}
	}
	return nil, err
}

func (s *signIns) numbered(ctx context.Context, number uint64) ([]console.SignIn, error) {
	if number == inFile || s.js == nil {
		s.mutex.Lock()
		defer s.mutex.Unlock()
		return s.read(), nil
	}
	ctx, cancel := context.WithTimeout(ctx, s.config.Patience)
	defer cancel()
	var message *jetstream.RawStreamMsg
	stream, err := s.js.Stream(ctx, s.streamName())
	if err == nil {
		message, err = stream.GetMsg(ctx, number)
	}
	if errors.Is(err, jetstream.ErrStreamNotFound) || errors.Is(err, jetstream.ErrMsgNotFound) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	var signIn console.SignIn
	_ = json.Unmarshal(message.Data, &signIn) // anything else matches no secret
	return []console.SignIn{signIn}, nil
}

// End forgets a sign-in that [signIns.Find] has found.
func (s *signIns) End(ctx context.Context, number uint64, secret events.Hash) error {
	if number == inFile || s.js == nil {
		return s.rewrite(func(all []console.SignIn) []console.SignIn {
			return slices.DeleteFunc(all, func(signIn console.SignIn) bool { return signIn.Secret == secret })
		})
	}
	ctx, cancel := context.WithTimeout(ctx, s.config.Patience)
	defer cancel()
	stream, err := s.js.Stream(ctx, s.streamName())
	if err != nil {
		return err
	}
	return stream.DeleteMsg(ctx, number)
}

func (s *signIns) path() string { return filepath.Join(s.config.Data, "sign-ins") }

// read returns the file's sign-ins, oldest first. A file that is missing or damaged only
// signs everybody out.
func (s *signIns) read() (all []console.SignIn) {
	data, _ := os.ReadFile(s.path())
	if json.Unmarshal(data, &all) != nil {
		return nil
	}
	return slices.DeleteFunc(all, func(signIn console.SignIn) bool { return time.Now().After(signIn.Ends) })
}

func (s *signIns) rewrite(change func([]console.SignIn) []console.SignIn) error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	data, _ := json.Marshal(change(s.read())) // it holds nothing that can fail
	file, err := os.OpenFile(s.path(), os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err == nil {
		_, err = file.Write(data)
		err = errors.Join(err, file.Sync(), file.Close()) // or a power cut could undo a signing out
	}
	if err != nil {
		return fmt.Errorf("%w; free some space or mend the disk", err)
	}
	return nil
}
