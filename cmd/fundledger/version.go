package main

import (
	"cmp"
	"fmt"
	"runtime"
	"runtime/debug"
	"strings"

	"golang.org/x/mod/module"

	"github.com/fundledger/fundledger/events"
	"github.com/fundledger/fundledger/projections"
)

// The release command sets these through the linker. They are empty in any other build.
var (
	releaseVersion string
	releaseCommit  string
)

// versionText is what --version prints after "fundledger version".
func versionText() string {
	return fmt.Sprintf("%s\ncommit: %s\nstored format: %d\nrules: %d\nbuilt with: %s for %s/%s",
		version(), cmp.Or(releaseCommit, commitOf(buildInfo())), events.FormatVersion, projections.RulesVersion,
		runtime.Version(), runtime.GOOS, runtime.GOARCH)
}

// version returns the release's name, or "devel" if the build has none.
func version() string {
	name := cmp.Or(releaseVersion, buildInfo().Main.Version)
	if !strings.HasPrefix(name, "v") {
		return "devel"
	}
	return name
}

func buildInfo() *debug.BuildInfo {
	info, ok := debug.ReadBuildInfo()
	if !ok {
		return &debug.BuildInfo{}
	}
	return info
}

// commitOf returns the commit that Go recorded, with +dirty if the tree had changes.
func commitOf(info *debug.BuildInfo) string {
	settings := map[string]string{}
	for _, setting := range info.Settings {
		settings[setting.Key] = setting.Value
	}
	commit := settings["vcs.revision"]
	if commit != "" && settings["vcs.modified"] == "true" {
		return commit + "+dirty"
	}
	// After go install of an untagged commit, only the version names it.
	abbreviated, _ := module.PseudoVersionRev(info.Main.Version)
	return cmp.Or(commit, abbreviated, "unknown")
}
