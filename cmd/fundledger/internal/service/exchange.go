package service

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"net/url"
	"os"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/api"
	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/ledger/client"
)

// An exchange is one HTTP request and its answer.
type exchange struct {
	w        http.ResponseWriter
	r        *http.Request
	control  *http.ResponseController
	query    url.Values
	patience time.Duration
	user     string

	began   time.Time
	read    int64
	started bool // the answer has begun
	status  int
}

func newExchange(w http.ResponseWriter, r *http.Request, patience time.Duration) *exchange {
	x := &exchange{
		w:        w,
		r:        r,
		control:  http.NewResponseController(w),
		query:    r.URL.Query(),
		patience: patience,
		began:    time.Now(),
		status:   http.StatusOK,
	}
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.Header().Set("Cache-Control", "no-store")
	if r.ContentLength != 0 {
		_ = x.control.SetReadDeadline(x.began.Add(patience)) // also for a body that nothing reads
	}
	return x
}

// slowestRate is in bytes a second, once the server's patience has run out.
const slowestRate = 16 << 10

func (x *exchange) Read(data []byte) (int, error) {
	earned := x.patience + time.Duration(x.read/slowestRate)*time.Second
	_ = x.control.SetReadDeadline(time.Now().Add(min(earned-time.Since(x.began), 2*x.patience)))
	n, err := x.r.Body.Read(data)
	x.read += int64(n)
	if errors.Is(err, io.EOF) {
		_ = x.control.SetReadDeadline(time.Time{}) // or it would cancel long work
	}
	return n, err
}

func (x *exchange) Write(data []byte) (written int, err error) {
	if !x.started {
		x.w.WriteHeader(x.status)
		x.started = true
	}
	for piece := range slices.Chunk(data, 64<<10) {
		_ = x.control.SetWriteDeadline(time.Now().Add(6 * x.patience))
		n, err := x.w.Write(piece)
		written += n
		if err != nil {
			return written, err
		}
	}
	return written, nil
}

func tooLarge(limit int64) error {
	return api.Problemf(client.TooLarge, "a request may have %d bytes; split it, or post the file on the service's own machine", limit)
}

func (x *exchange) body(limit int64) ([]byte, error) {
	if x.r.ContentLength == 0 {
		return nil, nil
	}
	body, err := io.ReadAll(io.LimitReader(x, limit+1))
	switch {
	case errors.Is(err, os.ErrDeadlineExceeded):
		return nil, api.Problemf(client.TooSlow, "the request came too slowly; nothing was done, so send it again")
	case err != nil:
		return nil, api.Problemf(client.BadRequest, "the request was cut short (%v); nothing was done, so send it again", err)
	case int64(len(body)) > limit:
		return nil, tooLarge(limit)
	default:
		return body, nil
	}
}

var pathParameter = regexp.MustCompile(`\{(\w+)\}`)

func (x *exchange) decode(info api.Info, limit int64, request any) error {
	if _, err := url.ParseQuery(x.r.URL.RawQuery); err != nil { // or a filter would be dropped in silence
		return api.Problemf(client.BadRequest, "the query: %v", err)
	}
	body, err := x.body(limit)
	if err != nil {
		return err
	}
	if upload, is := request.(*api.Upload); is {
		err = x.unwrap(body, upload)
	} else {
		err = api.DecodeJSON(body, request)
	}
	if err != nil {
		return err
	}
	for _, found := range pathParameter.FindAllStringSubmatch(info.Path, -1) {
		x.query.Set(found[1], x.r.PathValue(found[1]))
	}
	return api.DecodeValues(x.query, request)
}

// unwrap takes the body as the file, or a form's file and map.
func (x *exchange) unwrap(body []byte, upload *api.Upload) error {
	kind, parameters, _ := mime.ParseMediaType(x.r.Header.Get("Content-Type"))
	if kind != "multipart/form-data" {
		upload.Content = body
		return nil
	}
	form := multipart.NewReader(bytes.NewReader(body), parameters["boundary"])
	files := 0
	for {
		part, err := form.NextPart()
		if errors.Is(err, io.EOF) && files == 1 {
			return nil
		}
		var content []byte
		if err == nil {
			content, err = io.ReadAll(part)
		}
		switch {
		case err != nil:
			return api.Problemf(client.BadRequest, "the form must be whole, and have one part named file")
		case part.FormName() == "file":
			upload.Content = content
			upload.Name = part.FileName()
			files++
		case part.FormName() == "map":
			upload.Map = content
		default:
			x.query.Add(part.FormName(), string(content))
		}
	}
}

var contentTypes = map[render.Format]string{
	render.JSON: "application/json",
	render.CSV:  "text/csv; charset=utf-8",
	render.XLSX: api.XLSX,
}

// format is that of the query's format, or else the first in Accept that there is.
func (x *exchange) format(tabular bool) (render.Format, error) {
	if x.query.Has("format") {
		format := render.Format(x.query.Get("format"))
		x.query.Del("format")
		if contentTypes[format] == "" || !tabular && format != render.JSON {
			return "", api.Problemf(client.BadRequest, "format: use json, or for a table csv or xlsx")
		}
		return format, nil
	}
	for accepted := range strings.SplitSeq(x.r.Header.Get("Accept"), ",") {
		kind, parameters, _ := mime.ParseMediaType(accepted)
		for format, contentType := range contentTypes {
			wanted, _, _ := strings.Cut(contentType, ";")
			if kind == wanted && parameters["q"] != "0" && tabular {
				return format, nil
			}
		}
	}
	return render.JSON, nil
}

func (x *exchange) answer(answer api.Answer, format render.Format) error {
	header := x.w.Header()
	if download, is := answer.Value.(api.Download); is {
		header.Set("Content-Type", download.ContentType)
		return download.Write(x)
	}
	if answer.Next != "" {
		next := x.r.URL.Query()
		next.Set("cursor", answer.Next)
		header.Set("Link", fmt.Sprintf(`<%s?%s>; rel="next"`, x.r.URL.EscapedPath(), next.Encode()))
	}
	if waiter, is := answer.Value.(api.Waiter); is && waiter.Waits() {
		x.status = http.StatusAccepted
	}
	header.Set("Content-Type", contentTypes[format])
	if format == render.JSON {
		return json.NewEncoder(x).Encode(answer.Value)
	}
	return answer.Table(render.Target{Writer: x, Format: format})
}

func (x *exchange) text(word string) error {
	x.w.Header().Set("Content-Type", "text/plain; charset=utf-8")
	_, err := fmt.Fprintln(x, word)
	return err
}

func (x *exchange) refuse(problem *client.Problem) {
	if x.started {
		return
	}
	header := x.w.Header()
	header.Set("Content-Type", "application/problem+json")
	switch problem.Status {
	case http.StatusUnauthorized:
		header.Set("WWW-Authenticate", `Bearer realm="fundledger"`)
	case http.StatusTooManyRequests, http.StatusServiceUnavailable:
		header.Set("Retry-After", "1")
	}
	if x.r.ContentLength != 0 && x.read != x.r.ContentLength {
		header.Set("Connection", "close") // rather than wait for the rest
	}
	x.status = problem.Status
	_ = json.NewEncoder(x).Encode(problem) // the client may have gone
	x.started = false                      // it is a whole answer
}
