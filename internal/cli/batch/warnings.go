package batch

// warningFilter keeps a warning that every entry of an archive repeats from being said more than once.
type warningFilter map[string]bool

func (seen warningFilter) fresh(warnings []string) (fresh []string) {
	const mostRemembered = 1024 // so that an endless stream of different warnings takes no memory
	for _, warning := range warnings {
		if !seen[warning] {
			if len(seen) == mostRemembered {
				clear(seen)
			}
			seen[warning] = true
			fresh = append(fresh, warning)
		}
	}
	return fresh
}
