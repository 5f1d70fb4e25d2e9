package main

import (
	"embed"
	"path"
	"strings"

	"github.com/fundledger/fundledger/cmd/fundledger/internal/render"
)

// The files are copies of those in examples/plans, since Go can embed only what lies below a
// package. A test holds the two folders equal.
//
//go:embed example_plans/*.toml
var examplePlans embed.FS

const examplePlansFolder = "example_plans"

func examplePlanNames() (names []string) {
	files, err := examplePlans.ReadDir(examplePlansFolder)
	must(err)
	for _, file := range files {
		names = append(names, strings.TrimSuffix(file.Name(), ".toml"))
	}
	return names
}

// writeExamplePlan writes a plan file as it is, whatever the --format.
func (a *app) writeExamplePlan(name string) error {
	text, err := examplePlans.ReadFile(path.Join(examplePlansFolder, strings.TrimSuffix(name, ".toml")+".toml"))
	if err != nil {
		return usagef("--example %q: there is no such plan; use one of %s", name, strings.Join(examplePlanNames(), ", "))
	}
	err = a.emit(func(to render.Target) error {
		_, err := to.Writer.Write(text)
		return err
	})
	if err == nil {
		a.say("note: no ledger was made; change the plan's dates and mortality table to your own, and then give the file to init")
	}
	return err
}
