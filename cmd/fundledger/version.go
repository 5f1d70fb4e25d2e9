package main

import (
	"runtime/debug"
	"strings"
)

// versionText is what --version prints after "fundledger version".
func versionText() string { return version() }

// version returns the release's name, or "devel" if the build has none.
func version() string {
	info, ok := debug.ReadBuildInfo()
	if ok && strings.HasPrefix(info.Main.Version, "v") {
		return info.Main.Version
	}
	return "devel"
}
