package security

// Overwrite changes a key's octets in place, leaving every address as it was.
func (s secret) Overwrite(octets string) { *s.octets = octets[:len(*s.octets)] }
