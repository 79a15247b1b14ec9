package gtpv2

import (
	"fmt"
	"log/slog"

	"github.com/interwork/interwork/internal/run/show"
)

// That a key hides itself is not enough. A slog.JSONHandler writes a struct
// through encoding/json, and fmt follows a pointer without asking the types
// behind it if the verb does not suit. So each value that holds a key shows both
// its JSON form with the keys taken out. The messages' methods are generated.

// loggedJSON is JSON that both of slog's handlers write as it is.
type loggedJSON []byte

func (j loggedJSON) MarshalJSON() ([]byte, error) { return j, nil }
func (j loggedJSON) MarshalText() ([]byte, error) { return j, nil }
func (j loggedJSON) String() string               { return string(j) }

func logWithoutKeys(v any) slog.Value { return slog.AnyValue(loggedJSON(show.JSON(v))) }

// LogValue implements slog.LogValuer: it gives the JSON form, with each key as "[redacted]".
func (v MMContext) LogValue() slog.Value { return logWithoutKeys(v) }

// Format implements fmt.Formatter: for every verb it writes what LogValue gives.
func (v MMContext) Format(f fmt.State, _ rune) { fmt.Fprint(f, v.LogValue()) }

// LogValue implements slog.LogValuer: it gives the JSON form, with each key as "[redacted]".
func (v EPSContext) LogValue() slog.Value { return logWithoutKeys(v) }

// Format implements fmt.Formatter: for every verb it writes what LogValue gives.
func (v EPSContext) Format(f fmt.State, _ rune) { fmt.Fprint(f, v.LogValue()) }

// LogValue implements slog.LogValuer: it gives the JSON form, with each key as "[redacted]".
func (v OldEPSContext) LogValue() slog.Value { return logWithoutKeys(v) }

// Format implements fmt.Formatter: for every verb it writes what LogValue gives.
func (v OldEPSContext) Format(f fmt.State, _ rune) { fmt.Fprint(f, v.LogValue()) }

// LogValue implements slog.LogValuer: it gives the JSON form, with each key as "[redacted]".
func (v NextHop) LogValue() slog.Value { return logWithoutKeys(v) }

// Format implements fmt.Formatter: for every verb it writes what LogValue gives.
func (v NextHop) Format(f fmt.State, _ rune) { fmt.Fprint(f, v.LogValue()) }

// LogValue implements slog.LogValuer: it gives the JSON form, with each key as "[redacted]".
func (v GSMTripletsContext) LogValue() slog.Value { return logWithoutKeys(v) }

// Format implements fmt.Formatter: for every verb it writes what LogValue gives.
func (v GSMTripletsContext) Format(f fmt.State, _ rune) { fmt.Fprint(f, v.LogValue()) }

// LogValue implements slog.LogValuer: it gives the JSON form, with each key as "[redacted]".
func (v UMTSCipherQuintupletsContext) LogValue() slog.Value { return logWithoutKeys(v) }

// Format implements fmt.Formatter: for every verb it writes what LogValue gives.
func (v UMTSCipherQuintupletsContext) Format(f fmt.State, _ rune) { fmt.Fprint(f, v.LogValue()) }

// LogValue implements slog.LogValuer: it gives the JSON form, with each key as "[redacted]".
func (v GSMCipherQuintupletsContext) LogValue() slog.Value { return logWithoutKeys(v) }

// Format implements fmt.Formatter: for every verb it writes what LogValue gives.
func (v GSMCipherQuintupletsContext) Format(f fmt.State, _ rune) { fmt.Fprint(f, v.LogValue()) }

// LogValue implements slog.LogValuer: it gives the JSON form, with each key as "[redacted]".
func (v UMTSQuintupletsContext) LogValue() slog.Value { return logWithoutKeys(v) }

// Format implements fmt.Formatter: for every verb it writes what LogValue gives.
func (v UMTSQuintupletsContext) Format(f fmt.State, _ rune) { fmt.Fprint(f, v.LogValue()) }

// LogValue implements slog.LogValuer: it gives the JSON form, with each key as "[redacted]".
func (v UMTSQuadrupletsContext) LogValue() slog.Value { return logWithoutKeys(v) }

// Format implements fmt.Formatter: for every verb it writes what LogValue gives.
func (v UMTSQuadrupletsContext) Format(f fmt.State, _ rune) { fmt.Fprint(f, v.LogValue()) }

// LogValue implements slog.LogValuer: it gives the JSON form, with each key as "[redacted]".
func (v Triplet) LogValue() slog.Value { return logWithoutKeys(v) }

// Format implements fmt.Formatter: for every verb it writes what LogValue gives.
func (v Triplet) Format(f fmt.State, _ rune) { fmt.Fprint(f, v.LogValue()) }

// LogValue implements slog.LogValuer: it gives the JSON form, with each key as "[redacted]".
func (v Quintuplet) LogValue() slog.Value { return logWithoutKeys(v) }

// Format implements fmt.Formatter: for every verb it writes what LogValue gives.
func (v Quintuplet) Format(f fmt.State, _ rune) { fmt.Fprint(f, v.LogValue()) }

// LogValue implements slog.LogValuer: it gives the JSON form, with each key as "[redacted]".
func (v Quadruplet) LogValue() slog.Value { return logWithoutKeys(v) }

// Format implements fmt.Formatter: for every verb it writes what LogValue gives.
func (v Quadruplet) Format(f fmt.State, _ rune) { fmt.Fprint(f, v.LogValue()) }
