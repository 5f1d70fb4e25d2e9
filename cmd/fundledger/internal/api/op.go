package api

import (
	"context"
	"io"
	"net/http"
	"reflect"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
	"github.com/fundledger/fundledger/events"
)

// Info describes an operation.
type Info struct {
	Name         string // the last part of its NATS subject
	Method, Path string // its route
	Role         events.Role
	Summary      string
	Heavy        bool // it reads the whole log
}

// An Op is an operation, with the types of its request and its result.
type Op[In, Out any] struct {
	Info
	do    func(context.Context, *Session, In) (Out, error)
	table func(In, Out) Table                   // or nil
	page  func(*Session, In, Out) (Out, string) // or nil
}

// A Table writes a result as rows, such as CSV.
type Table func(render.Target) error

// An Operation is an [Op] as a server sees it.
type Operation interface {
	About() Info
	Types() (in, out reflect.Type)
	Tabular() bool
	// Serve has decode fill in a pointer to the request.
	Serve(ctx context.Context, s *Session, decode func(request any) error) (Answer, error)
}

// An Answer is a result that is ready to be sent.
type Answer struct {
	Value any    // for JSON, or a [Download]
	Table Table  // or nil
	Next  string // the cursor of the next page, if there is one
}

var operations []Operation

// Operations returns every operation that has been defined.
func Operations() []Operation { return operations }

// define registers an operation, so that the service offers it.
func define[In, Out any](info Info, do func(context.Context, *Session, In) (Out, error)) *Op[In, Out] {
	op := &Op[In, Out]{Info: info, do: do}
	operations = append(operations, op)
	return op
}

// shown gives an operation a table, for the formats other than JSON.
func (op *Op[In, Out]) shown(table func(In, Out) Table) *Op[In, Out] {
	op.table = table
	return op
}

// read describes a GET under /v1/, which any role may call.
func read(name, path, summary string) Info {
	return Info{Name: name, Method: http.MethodGet, Path: "/v1/" + path, Role: events.Reader, Summary: summary}
}

// write describes a POST under /v1/, which needs at least the given role.
func write(role events.Role, name, path, summary string) Info {
	return Info{Name: name, Method: http.MethodPost, Path: "/v1/" + path, Role: role, Summary: summary}
}

// heavy marks an operation that reads the whole log. The service runs only a few at once.
func heavy(info Info) Info {
	info.Heavy = true
	return info
}

// About describes the operation.
func (op *Op[In, Out]) About() Info { return op.Info }

// Types returns the types of the request and the result.
func (op *Op[In, Out]) Types() (in, out reflect.Type) {
	return reflect.TypeFor[In](), reflect.TypeFor[Out]()
}

// Table returns a result as rows. The operation must be tabular.
func (op *Op[In, Out]) Table(in In, out Out) Table { return op.table(in, out) }

// Tabular reports whether the result can be a table.
func (op *Op[In, Out]) Tabular() bool { return op.table != nil }

// Serve checks the caller's role before it reads the request.
func (op *Op[In, Out]) Serve(ctx context.Context, s *Session, decode func(any) error) (answer Answer, err error) {
	if err := s.need(op.Role, op.Name); err != nil {
		return answer, err
	}
	var in In
	if err := decode(&in); err != nil {
		return answer, err
	}
	out, err := op.run(ctx, s, in)
	if err != nil {
		return answer, err
	}
	if op.page != nil {
		out, answer.Next = op.page(s, in, out)
	}
	answer.Value = out
	if op.table != nil {
		answer.Table = op.table(in, out)
	}
	return answer, nil
}

func (op *Op[In, Out]) run(ctx context.Context, s *Session, in In) (out Out, err error) {
	if err := s.reach(ctx); err != nil {
		return out, err
	}
	if err := s.checkAt(ctx, atOf(in)); err != nil {
		return out, err
	}
	if op.Heavy {
		if err := s.weigh(ctx); err != nil {
			return out, err
		}
	}
	return op.do(ctx, s, in)
}

// atOf returns the event at which a request wants the log to stop, or 0.
func atOf[In any](in In) events.Seq {
	field := reflect.ValueOf(in).FieldByName("At")
	if !field.IsValid() {
		return 0
	}
	at, _ := reflect.TypeAssert[events.Seq](field)
	return at
}

// A Conn is an open ledger, or a service that has one.
type Conn struct {
	Session *Session
	Remote  *Remote
}

// Call runs the operation.
func (op *Op[In, Out]) Call(ctx context.Context, conn Conn, in In) (out Out, err error) {
	if conn.Remote != nil {
		err = conn.Remote.call(ctx, op.Info, in, &out)
		return out, err
	}
	if err := conn.Session.need(op.Role, op.Name); err != nil {
		return out, err
	}
	return op.run(ctx, conn.Session, in)
}

// A Download is a result that is a file. Write must be called once.
type Download struct {
	ContentType string
	Write       func(io.Writer) error
}

// None is the request of an operation that needs none.
type None struct{}

// A Waiter is a result that may be only a request for approval.
type Waiter interface{ Waits() bool }

// XLSX is a workbook's media type.
const XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
