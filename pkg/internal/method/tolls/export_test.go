package tolls

import "testing"

// ListAtMost leaves each traveller room for only a few starts of paths, until the test ends.
func ListAtMost(t *testing.T, starts int) {
	usual := usualRoom
	usualRoom = room{most: starts, least: starts}
	t.Cleanup(func() { usualRoom = usual })
}
