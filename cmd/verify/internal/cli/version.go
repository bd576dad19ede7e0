package cli

import "runtime/debug"

// Version must change with each release: --against allows added values only in a report of another version.
const Version = "0.3.0"

// commit is set by the release script; other builds take it from Go's own stamp.
var commit string

// BuildCommit returns the commit that the program was built from.
func BuildCommit() string {
	info, stamped := debug.ReadBuildInfo()
	if commit != "" || !stamped {
		return commit
	}
	revision := "unknown"
	for _, setting := range info.Settings {
		if setting.Key == "vcs.revision" {
			revision = setting.Value
		} else if setting.Key == "vcs.modified" && setting.Value == "true" {
			revision += "-modified"
		}
	}
	return revision
}
