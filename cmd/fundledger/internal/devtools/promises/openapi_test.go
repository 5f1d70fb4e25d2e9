package promises

import (
	"path"
	"slices"
	"strings"
)

// An openAPI has the parts of the service's OpenAPI document that a client depends on.
type openAPI struct {
	Paths      map[string]map[string]operation
	Components struct{ Schemas map[string]*schema }
}

type operation struct {
	OperationID string
	Description string // names the role
	Parameters  []struct {
		Name     string
		In       string
		Required bool
		Schema   *schema
	}
	RequestBody body
	Responses   map[string]body
}

type body struct {
	Content map[string]struct{ Schema *schema }
}

type schema struct {
	Ref        string `json:"$ref"`
	Type       string
	Format     string
	Enum       []string
	AllOf      []*schema // the first is the type, and any other only narrows it
	Items      *schema
	Properties map[string]*schema
}

// rolesFrom returns a least role and those above it. Opening an operation to a lesser
// role breaks no caller.
func rolesFrom(least string) []string {
	roles := []string{"reader", "poster", "approver", "admin"}
	return roles[slices.Index(roles, least):]
}

// required names the parameters that a caller must give.
func (o operation) required() []string {
	var names []string
	for _, parameter := range o.Parameters {
		if parameter.Required {
			names = append(names, parameter.Name)
		}
	}
	slices.Sort(names)
	return names
}

func (document openAPI) describe(into list) {
	for route, methods := range document.Paths {
		for method, op := range methods {
			document.describeOperation(into, strings.ToUpper(method)+" "+route, op)
		}
	}
}

func (document openAPI) describeOperation(into list, route string, op operation) {
	into.add("%s: operation %s", route, op.OperationID)
	_, least, _ := strings.Cut(op.Description, "Needs the role ")
	least, _, _ = strings.Cut(least, ".")
	for _, role := range rolesFrom(least) {
		into.add("%s: role %s", route, role)
	}
	// One line has them all, since a new one breaks every caller.
	into.add("%s: requires %v", route, op.required())
	for _, parameter := range op.Parameters {
		document.describeSchema(into, route+": "+parameter.In, parameter.Name, parameter.Schema, nil)
	}
	document.describeBody(into, route+": request", op.RequestBody)
	for status, response := range op.Responses {
		switch {
		case status == "default":
			into.add("%s: answers errors", route)
			document.describeBody(into, "any route: error", response)
		case status != "200" && document.sameJSON(response, op.Responses["200"]):
			into.add("%s: %s as 200", route, status)
		default:
			document.describeBody(into, route+": "+status, response)
		}
	}
}

func (openAPI) sameJSON(a, b body) bool {
	first := a.Content["application/json"].Schema
	second := b.Content["application/json"].Schema
	return first != nil && second != nil && first.Ref != "" && first.Ref == second.Ref
}

func (document openAPI) describeBody(into list, subject string, b body) {
	for mediaType, content := range b.Content {
		into.add("%s %s", subject, mediaType)
		if content.Schema.Type != "string" {
			document.describeSchema(into, subject, "$", content.Schema, nil)
		}
	}
}

// describeSchema lists the path and type of each key. It leaves out the names of
// most schemas, which come from internal Go types and are in no request or answer.
func (document openAPI) describeSchema(into list, subject, at string, s *schema, enclosing []string) {
	if s.AllOf != nil {
		s = s.AllOf[0]
	}
	if slices.Contains(enclosing, s.Ref) {
		into.add("%s %s recursive", subject, at)
		return
	}
	if s.Ref != "" {
		name := path.Base(s.Ref)
		enclosing = append(slices.Clone(enclosing), s.Ref)
		s = document.Components.Schemas[name]
		// These two are in many routes, and their names are public, so they are listed once.
		if name == "events.Event" || name == "events.Plan" {
			into.add("%s %s %s", subject, at, name)
			subject = name + ":"
			at = "$"
		}
	}
	into.add("%s %s %s", subject, at, strings.TrimSpace(s.Type+" "+s.Format))
	for _, value := range s.Enum {
		into.add("any route: enum value %s", value)
	}
	if s.Items != nil {
		document.describeSchema(into, subject, at+"[]", s.Items, enclosing)
	}
	for key, property := range s.Properties {
		document.describeSchema(into, subject, at+"."+key, property, enclosing)
	}
}
