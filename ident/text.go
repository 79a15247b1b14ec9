package ident

// String returns the form that ParsePLMN reads, or "invalid PLMN".
func (p PLMN) String() string { return format("PLMN", p) }

// AppendText implements encoding.TextAppender.
func (p PLMN) AppendText(b []byte) ([]byte, error) { return appendText(b, "PLMN", p) }

// MarshalText implements encoding.TextMarshaler.
func (p PLMN) MarshalText() ([]byte, error) { return p.AppendText(nil) }

// UnmarshalText implements encoding.TextUnmarshaler.
func (p *PLMN) UnmarshalText(text []byte) error { return unmarshalText(p, text, ParsePLMN) }

// String returns the form that ParseIMSI reads, or "invalid IMSI".
func (m IMSI) String() string { return format("IMSI", m) }

// AppendText implements encoding.TextAppender.
func (m IMSI) AppendText(b []byte) ([]byte, error) { return appendText(b, "IMSI", m) }

// MarshalText implements encoding.TextMarshaler.
func (m IMSI) MarshalText() ([]byte, error) { return m.AppendText(nil) }

// UnmarshalText implements encoding.TextUnmarshaler.
func (m *IMSI) UnmarshalText(text []byte) error { return unmarshalText(m, text, ParseIMSI) }

// String returns the form that ParseGUMMEI reads, or "invalid GUMMEI".
func (g GUMMEI) String() string { return format("GUMMEI", g) }

// AppendText implements encoding.TextAppender.
func (g GUMMEI) AppendText(b []byte) ([]byte, error) { return appendText(b, "GUMMEI", g) }

// MarshalText implements encoding.TextMarshaler.
func (g GUMMEI) MarshalText() ([]byte, error) { return g.AppendText(nil) }

// UnmarshalText implements encoding.TextUnmarshaler.
func (g *GUMMEI) UnmarshalText(text []byte) error { return unmarshalText(g, text, ParseGUMMEI) }

// String returns the form that ParseGUTI reads, or "invalid GUTI".
func (g GUTI) String() string { return format("GUTI", g) }

// AppendText implements encoding.TextAppender.
func (g GUTI) AppendText(b []byte) ([]byte, error) { return appendText(b, "GUTI", g) }

// MarshalText implements encoding.TextMarshaler.
func (g GUTI) MarshalText() ([]byte, error) { return g.AppendText(nil) }

// UnmarshalText implements encoding.TextUnmarshaler.
func (g *GUTI) UnmarshalText(text []byte) error { return unmarshalText(g, text, ParseGUTI) }

// String returns the form that ParseSTMSI reads.
func (s STMSI) String() string { return format("S-TMSI", s) }

// AppendText implements encoding.TextAppender.
func (s STMSI) AppendText(b []byte) ([]byte, error) { return appendText(b, "S-TMSI", s) }

// MarshalText implements encoding.TextMarshaler.
func (s STMSI) MarshalText() ([]byte, error) { return s.AppendText(nil) }

// UnmarshalText implements encoding.TextUnmarshaler.
func (s *STMSI) UnmarshalText(text []byte) error { return unmarshalText(s, text, ParseSTMSI) }

// String returns the form that ParseGUAMI reads, or "invalid GUAMI".
func (g GUAMI) String() string { return format("GUAMI", g) }

// AppendText implements encoding.TextAppender.
func (g GUAMI) AppendText(b []byte) ([]byte, error) { return appendText(b, "GUAMI", g) }

// MarshalText implements encoding.TextMarshaler.
func (g GUAMI) MarshalText() ([]byte, error) { return g.AppendText(nil) }

// UnmarshalText implements encoding.TextUnmarshaler.
func (g *GUAMI) UnmarshalText(text []byte) error { return unmarshalText(g, text, ParseGUAMI) }

// String returns the form that ParseGUTI5G reads, or "invalid 5G-GUTI".
func (g GUTI5G) String() string { return format("5G-GUTI", g) }

// AppendText implements encoding.TextAppender.
func (g GUTI5G) AppendText(b []byte) ([]byte, error) { return appendText(b, "5G-GUTI", g) }

// MarshalText implements encoding.TextMarshaler.
func (g GUTI5G) MarshalText() ([]byte, error) { return g.AppendText(nil) }

// UnmarshalText implements encoding.TextUnmarshaler.
func (g *GUTI5G) UnmarshalText(text []byte) error { return unmarshalText(g, text, ParseGUTI5G) }

// String returns the form that ParseSTMSI5G reads, or "invalid 5G-S-TMSI".
func (s STMSI5G) String() string { return format("5G-S-TMSI", s) }

// AppendText implements encoding.TextAppender.
func (s STMSI5G) AppendText(b []byte) ([]byte, error) { return appendText(b, "5G-S-TMSI", s) }

// MarshalText implements encoding.TextMarshaler.
func (s STMSI5G) MarshalText() ([]byte, error) { return s.AppendText(nil) }

// UnmarshalText implements encoding.TextUnmarshaler.
func (s *STMSI5G) UnmarshalText(text []byte) error { return unmarshalText(s, text, ParseSTMSI5G) }

// String returns the form that ParseTAI reads, or "invalid TAI".
func (t TAI) String() string { return format("TAI", t) }

// AppendText implements encoding.TextAppender.
func (t TAI) AppendText(b []byte) ([]byte, error) { return appendText(b, "TAI", t) }

// MarshalText implements encoding.TextMarshaler.
func (t TAI) MarshalText() ([]byte, error) { return t.AppendText(nil) }

// UnmarshalText implements encoding.TextUnmarshaler.
func (t *TAI) UnmarshalText(text []byte) error { return unmarshalText(t, text, ParseTAI) }

// String returns the form that ParseTAI5G reads, or "invalid 5GS TAI".
func (t TAI5G) String() string { return format("5GS TAI", t) }

// AppendText implements encoding.TextAppender.
func (t TAI5G) AppendText(b []byte) ([]byte, error) { return appendText(b, "5GS TAI", t) }

// MarshalText implements encoding.TextMarshaler.
func (t TAI5G) MarshalText() ([]byte, error) { return t.AppendText(nil) }

// UnmarshalText implements encoding.TextUnmarshaler.
func (t *TAI5G) UnmarshalText(text []byte) error { return unmarshalText(t, text, ParseTAI5G) }

// String returns the form that ParseSNSSAI reads, or "invalid S-NSSAI".
func (s SNSSAI) String() string { return format("S-NSSAI", s) }

// AppendText implements encoding.TextAppender.
func (s SNSSAI) AppendText(b []byte) ([]byte, error) { return appendText(b, "S-NSSAI", s) }

// MarshalText implements encoding.TextMarshaler.
func (s SNSSAI) MarshalText() ([]byte, error) { return s.AppendText(nil) }

// UnmarshalText implements encoding.TextUnmarshaler.
func (s *SNSSAI) UnmarshalText(text []byte) error { return unmarshalText(s, text, ParseSNSSAI) }

// String returns the form that ParseTunnelEndpoint reads, or "invalid tunnel endpoint".
func (e TunnelEndpoint) String() string { return format("tunnel endpoint", e) }

// AppendText implements encoding.TextAppender.
func (e TunnelEndpoint) AppendText(b []byte) ([]byte, error) {
	return appendText(b, "tunnel endpoint", e)
}

// MarshalText implements encoding.TextMarshaler.
func (e TunnelEndpoint) MarshalText() ([]byte, error) { return e.AppendText(nil) }

// UnmarshalText implements encoding.TextUnmarshaler.
func (e *TunnelEndpoint) UnmarshalText(text []byte) error {
	return unmarshalText(e, text, ParseTunnelEndpoint)
}
