package pipeline

import (
	"runtime/debug"
	"sync"
)

// version is stamped in by the Makefile.
var version string

// Version is the version of range2height, as it is written into outputs.
func Version() string { return findVersion() }

var findVersion = sync.OnceValue(func() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, module := range append(info.Deps, &info.Main) {
			if module.Path == "github.com/range2height/range2height" && module.Version != "" && module.Version != "(devel)" {
				return module.Version
			}
		}
	}
	return "devel"
})
