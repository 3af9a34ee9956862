package numeric

// Without removes, in place, the elements at the ascending positions.
func Without[T any](list []T, positions []int) []T {
	kept := list[:0]
	for i, element := range list {
		if len(positions) > 0 && positions[0] == i {
			positions = positions[1:]
		} else {
			kept = append(kept, element)
		}
	}
	return kept
}
