package promises

import (
	"fmt"
	"go/types"
	"iter"
	"slices"
	"strings"
)

// An apiWriter turns packages into lines that say only what a caller can depend on.
// So the lines have no names of parameters, and a type goes by its public name
// wherever it is declared.
type apiWriter struct {
	lines   list
	aliases []*types.TypeName // the public ones, the preferred name of a type first
	visited map[*types.TypeName]bool
}

// describeAPI lists the packages' exported names. Where a type has two public
// aliases, it goes by the one in the frozen list.
func describeAPI(packages []*types.Package, frozen list) list {
	var exported []types.Object
	for _, pkg := range packages {
		for _, name := range pkg.Scope().Names() {
			object := pkg.Scope().Lookup(name)
			if object.Exported() {
				exported = append(exported, object)
			}
		}
	}
	w := &apiWriter{lines: list{}, aliases: aliasesOf(exported, frozen), visited: map[*types.TypeName]bool{}}
	for _, object := range exported {
		w.describeObject(object)
	}
	return w.lines
}

func aliasesOf(exported []types.Object, frozen list) []*types.TypeName {
	frozenNames := map[string]bool{}
	for line := range frozen {
		name, _, _ := strings.Cut(line, ":")
		frozenNames[name] = true
	}
	var older, newer []*types.TypeName
	for _, object := range exported {
		alias, isType := object.(*types.TypeName)
		switch {
		case !isType || !alias.IsAlias():
		case frozenNames[qualifiedName(alias)]:
			older = append(older, alias)
		default:
			newer = append(newer, alias)
		}
	}
	return append(older, newer...)
}

func qualifiedName(object types.Object) string {
	if object.Pkg() == nil {
		return object.Name()
	}
	return strings.TrimPrefix(object.Pkg().Path(), modulePath+"/") + "." + object.Name()
}

func (w *apiWriter) describeObject(object types.Object) {
	name := qualifiedName(object)
	switch object := object.(type) {
	case *types.Const:
		w.lines.add("%s: const %s = %s", name, w.typeText(object.Type()), object.Val().ExactString())
	case *types.Var:
		w.lines.add("%s: var %s", name, w.typeText(object.Type()))
	case *types.Func:
		w.lines.add("%s: func%s", name, w.signatureText(object.Signature()))
	case *types.TypeName:
		target := w.typeText(object.Type())
		if object.IsAlias() && target != name {
			w.lines.add("%s: type = %s", name, target)
			return
		}
		w.describeType(name, types.Unalias(object.Type()).(*types.Named))
	}
}

func (w *apiWriter) describeType(name string, named *types.Named) {
	// An alias such as Money is described as a type of its own, since the argument
	// that makes it one is unexported and may be renamed.
	parameters := ""
	if named.TypeArgs().Len() == 0 {
		parameters = w.typeParametersText(named.TypeParams())
	} else {
		w.lines.add("%s: instance of %s", name, w.publicName(named.Origin()))
	}
	switch underlying := named.Underlying().(type) {
	case *types.Struct:
		w.lines.add("%s: type%s struct", name, parameters)
		if types.Comparable(named) {
			w.lines.add("%s: comparable", name)
		}
		w.describeFields(name, named, underlying, map[*types.Struct]bool{})
	case *types.Interface:
		// One line has all the methods, since a new one breaks a caller's implementation.
		w.lines.add("%s: type%s %s", name, parameters, w.typeText(underlying))
		return
	default:
		w.lines.add("%s: type%s %s", name, parameters, w.typeText(underlying))
	}
	w.describeMethods(name, named)
}

// describeFields lists the fields of a struct that are reachable from the outer type.
// It follows an embedded struct unless that has a public name, and so lines of its own.
func (w *apiWriter) describeFields(name string, outer types.Type, fields *types.Struct, seen map[*types.Struct]bool) {
	seen[fields] = true
	for i := range fields.NumFields() {
		field := fields.Field(i)
		reached, _, _ := types.LookupFieldOrMethod(outer, true, field.Pkg(), field.Name())
		if field.Exported() && reached == field {
			w.lines.add("%s.%s: %s", name, field.Name(), w.fieldText(field, fields.Tag(i)))
		}
		if !field.Embedded() || field.Exported() {
			continue
		}
		embedded := field.Type()
		if pointer, isPointer := embedded.(*types.Pointer); isPointer {
			embedded = pointer.Elem()
		}
		inner, isStruct := embedded.Underlying().(*types.Struct)
		if isStruct && !seen[inner] {
			w.describeFields(name, outer, inner, seen)
		}
	}
}

func (w *apiWriter) fieldText(field *types.Var, tag string) string {
	text := "field " + w.typeText(field.Type())
	if field.Embedded() {
		text = "embedded " + text
	}
	if tag != "" {
		text += " `" + tag + "`"
	}
	return text
}

func (w *apiWriter) describeMethods(name string, named *types.Named) {
	onValue := types.NewMethodSet(named)
	for selection := range types.NewMethodSet(types.NewPointer(named)).Methods() {
		method := selection.Obj()
		if !method.Exported() {
			continue
		}
		kind := "method"
		if onValue.Lookup(method.Pkg(), method.Name()) == nil {
			kind = "pointer method"
		}
		w.lines.add("%s.%s: %s%s", name, method.Name(), kind, w.signatureText(selection.Type().(*types.Signature)))
	}
}

func (w *apiWriter) typeText(t types.Type) string {
	switch t := types.Unalias(t).(type) {
	case *types.Named:
		return w.publicName(t)
	case *types.Basic:
		return types.Typ[t.Kind()].Name() // byte and uint8 are one type
	case *types.TypeParam:
		return fmt.Sprintf("T%d", t.Index())
	case *types.Pointer:
		return "*" + w.typeText(t.Elem())
	case *types.Slice:
		return "[]" + w.typeText(t.Elem())
	case *types.Array:
		return fmt.Sprintf("[%d]%s", t.Len(), w.typeText(t.Elem()))
	case *types.Map:
		return fmt.Sprintf("map[%s]%s", w.typeText(t.Key()), w.typeText(t.Elem()))
	case *types.Chan:
		keyword := map[types.ChanDir]string{types.SendRecv: "chan ", types.SendOnly: "chan<- ", types.RecvOnly: "<-chan "}
		return keyword[t.Dir()] + w.typeText(t.Elem())
	case *types.Signature:
		return "func" + w.signatureText(t)
	case *types.Struct:
		var fields []string
		for i := range t.NumFields() {
			fields = append(fields, t.Field(i).Name()+" "+w.fieldText(t.Field(i), t.Tag(i)))
		}
		return "struct{" + strings.Join(fields, "; ") + "}"
	case *types.Interface:
		return w.interfaceText(t)
	case *types.Union:
		return joinEach(t.Terms(), " | ", func(term *types.Term) string {
			if term.Tilde() {
				return "~" + w.typeText(term.Type())
			}
			return w.typeText(term.Type())
		})
	default:
		return t.String()
	}
}

func (w *apiWriter) interfaceText(t *types.Interface) string {
	var parts []string
	for method := range t.Methods() {
		if method.Exported() {
			parts = append(parts, method.Name()+w.signatureText(method.Signature()))
		} else {
			parts = append(parts, "unexported methods")
		}
	}
	if !t.IsMethodSet() {
		parts = append(parts, joinEach(t.EmbeddedTypes(), "; ", w.typeText))
	}
	return "interface{" + strings.Join(slices.Compact(parts), "; ") + "}"
}

func isPublic(object types.Object) bool {
	return object.Pkg() == nil || object.Exported() && !isInternal(object.Pkg().Path())
}

func hasUnexportedArgument(named *types.Named) bool {
	for argument := range named.TypeArgs().Types() {
		inner, isNamed := types.Unalias(argument).(*types.Named)
		if isNamed && inner.Obj().Pkg() != nil && !inner.Obj().Exported() {
			return true
		}
	}
	return false
}

// publicName returns the name by which a caller knows a type.
func (w *apiWriter) publicName(named *types.Named) string {
	declared := named.Obj()
	if isPublic(declared) && !hasUnexportedArgument(named) {
		return w.declaredName(named)
	}
	for _, alias := range w.aliases {
		if types.Identical(alias.Type(), named) {
			return qualifiedName(alias)
		}
	}
	// A caller cannot name an unexported type, but can use its fields and methods.
	if !isPublic(declared) && !isInternal(declared.Pkg().Path()) && !w.visited[declared] {
		w.visited[declared] = true
		w.describeType(qualifiedName(declared), named.Origin())
	}
	return w.declaredName(named)
}

func (w *apiWriter) declaredName(named *types.Named) string {
	name := qualifiedName(named.Obj())
	if named.TypeArgs().Len() == 0 {
		return name
	}
	return name + "[" + joinEach(named.TypeArgs().Types(), ", ", w.typeText) + "]"
}

func (w *apiWriter) typeParametersText(parameters *types.TypeParamList) string {
	if parameters.Len() == 0 {
		return ""
	}
	return "[" + joinEach(parameters.TypeParams(), ", ", func(parameter *types.TypeParam) string {
		return w.typeText(parameter) + " " + w.typeText(parameter.Constraint())
	}) + "]"
}

func (w *apiWriter) signatureText(signature *types.Signature) string {
	parameters := signature.Params()
	variableText := func(variable *types.Var) string {
		if signature.Variadic() && variable == parameters.At(parameters.Len()-1) {
			return "..." + strings.TrimPrefix(w.typeText(variable.Type()), "[]")
		}
		return w.typeText(variable.Type())
	}
	text := w.typeParametersText(signature.TypeParams()) + "(" + joinEach(parameters.Variables(), ", ", variableText) + ")"
	if signature.Results().Len() > 0 {
		text += " (" + joinEach(signature.Results().Variables(), ", ", variableText) + ")"
	}
	return text
}

func joinEach[T any](items iter.Seq[T], separator string, text func(T) string) string {
	var texts []string
	for item := range items {
		texts = append(texts, text(item))
	}
	return strings.Join(texts, separator)
}
