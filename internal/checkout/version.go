package checkout

import "runtime/debug"

// Version is that of this module in the running program, which the go command derives from a tag or a commit.
func Version() string {
	if info, ok := debug.ReadBuildInfo(); ok {
		for _, m := range append([]*debug.Module{&info.Main}, info.Deps...) {
			if m.Path == Module && m.Version != "" {
				return m.Version
			}
		}
	}
	return "(devel)"
}
