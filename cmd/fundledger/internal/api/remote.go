package api

import (
	"bytes"
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"reflect"
	"strings"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/ledger"
	"github.com/fundledger/fundledger/ledger/client"
)

// UserHeader names the system's user, on a request from the data folder's own machine.
const UserHeader = "Fundledger-User"

// FolderHeader has the data folder's secret, on a request from there that has a user's own token.
const FolderHeader = "Fundledger-Folder"

// A Remote is a running service, reached over HTTP.
type Remote struct {
	URL, Token string
	User       string // for [UserHeader]
	Folder     string // for [FolderHeader]
	MinSeq     events.Seq
	Client     *http.Client
}

func (r *Remote) call(ctx context.Context, info Info, in, out any) error {
	request, err := r.request(ctx, info, in)
	if err != nil {
		return err
	}
	response, err := r.Client.Do(request)
	if err != nil {
		return r.unreachable(ctx, info, err)
	}
	if download, is := out.(*Download); is && response.StatusCode == http.StatusOK {
		download.Write = func(w io.Writer) error {
			_, err := io.Copy(w, response.Body)
			return errors.Join(err, response.Body.Close())
		}
		return nil
	}
	body, err := io.ReadAll(response.Body)
	err = errors.Join(err, response.Body.Close())
	if err != nil {
		return r.unreachable(ctx, info, err)
	}
	problem := new(client.Problem)
	succeeded := response.StatusCode < http.StatusMultipleChoices
	switch {
	case succeeded && json.Unmarshal(body, out) == nil:
		return nil
	case !succeeded && json.Unmarshal(body, problem) == nil && problem.Code != "":
		return problem
	default:
		return r.unreachable(ctx, info, fmt.Errorf("it answered %s, which is not what fundledger serve would", response.Status))
	}
}

func (r *Remote) unreachable(ctx context.Context, info Info, cause error) error {
	if failed, is := errors.AsType[*url.Error](cause); is {
		cause = failed.Err
	}
	operation, _ := errors.AsType[*net.OpError](cause)
	_, distrusted := errors.AsType[*tls.CertificateVerificationError](cause)
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case distrusted:
		return fmt.Errorf("%w: %s: %w; give its authority's certificate with --server-ca", ledger.ErrUnavailable, r.URL, cause)
	case info.Method == http.MethodGet || operation != nil && operation.Op == "dial":
		return fmt.Errorf("%w: %s: %w; check that fundledger serve is running there", ledger.ErrUnavailable, r.URL, cause)
	default:
		return fmt.Errorf("%w: %s: %w; run the same command again, without --again, to settle it", ledger.ErrOutcomeUnknown, r.URL, cause)
	}
}

func (r *Remote) request(ctx context.Context, info Info, in any) (*http.Request, error) {
	body, err := json.Marshal(in)
	if err != nil {
		return nil, err
	}
	target := info.Path
	if info.Method == http.MethodGet || strings.Contains(target, "{") {
		query := ValuesOf(in)
		for name := range query {
			if place := "{" + name + "}"; strings.Contains(target, place) {
				target = strings.Replace(target, place, url.PathEscape(query.Get(name)), 1)
				query.Del(name)
			}
		}
		target = target + "?" + query.Encode()
		body = nil
	}
	request, err := http.NewRequestWithContext(ctx, info.Method, strings.TrimSuffix(r.URL, "/")+target, bytes.NewReader(body))
	if err != nil {
		return nil, err
	}
	request.Header.Set("Authorization", "Bearer "+r.Token)
	request.Header.Set("Content-Type", "application/json")
	if r.MinSeq != 0 {
		request.Header.Set("Min-Seq", fmt.Sprint(r.MinSeq))
	}
	if r.Folder != "" {
		request.Header.Set(FolderHeader, r.Folder)
	}
	if r.User != "" {
		request.Header.Set(UserHeader, url.QueryEscape(r.User))
	}
	return request, nil
}

// ValuesOf returns the keys that a request sets, as text.
func ValuesOf(request any) url.Values {
	values := url.Values{}
	from := reflect.ValueOf(request)
	for _, p := range Params(from.Type()) {
		field := from.FieldByIndex(p.Field.Index)
		switch {
		case field.IsZero():
		case field.Kind() == reflect.Slice:
			for _, item := range field.Seq2() {
				values.Add(p.Name, fmt.Sprint(item))
			}
		default:
			values.Add(p.Name, fmt.Sprint(field))
		}
	}
	return values
}

// Alive reports whether anything answers there.
func (r *Remote) Alive(ctx context.Context) bool {
	_, err := Plan.Call(ctx, Conn{Remote: r}, None{})
	_, answered := errors.AsType[*client.Problem](err)
	return err == nil || answered
}

// Ready returns nil if the service could write now.
func (r *Remote) Ready(ctx context.Context) error {
	var text Download
	if err := r.call(ctx, Info{Method: http.MethodGet, Path: "/readyz"}, None{}, &text); err != nil {
		return err
	}
	return text.Write(io.Discard)
}
