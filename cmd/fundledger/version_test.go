package main

import (
	"regexp"
	"runtime/debug"
	"testing"
)

func TestVersionTextHasEveryLine(t *testing.T) {
	pattern := regexp.MustCompile(`^(devel|v\S+)\ncommit: \S+\nstored format: \d+\nrules: \d+\nbuilt with: .+ for \w+/\w+$`)
	if !pattern.MatchString(versionText()) {
		t.Errorf("got %q", versionText())
	}
}

func TestCommitOfEachKindOfBuild(t *testing.T) {
	revision := debug.BuildSetting{Key: "vcs.revision", Value: "abc123"}
	modified := debug.BuildSetting{Key: "vcs.modified", Value: "true"}
	for want, info := range map[string]*debug.BuildInfo{
		"abc123":       {Settings: []debug.BuildSetting{revision}},
		"abc123+dirty": {Settings: []debug.BuildSetting{revision, modified}},
		"0123456789ab": {Main: debug.Module{Version: "v0.0.0-20260331120000-0123456789ab"}},
		"unknown":      {Main: debug.Module{Version: "(devel)"}},
	} {
		got := commitOf(info)
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
