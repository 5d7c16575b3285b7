package main

import "runtime/debug"

// version is set by the Makefile.
var version string

// buildVersion also knows the version of a binary made by `go install`.
func buildVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
