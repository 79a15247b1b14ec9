package gtpv2

import (
	"fmt"
	"log/slog"
)

// The Sv types that hold keys hide them as those of ie_log.go do.

// LogValue implements slog.LogValuer: it gives the JSON form, with each key as "[redacted]".
func (v MMContextForEUTRANSRVCC) LogValue() slog.Value { return logWithoutKeys(v) }

// Format implements fmt.Formatter: for every verb it writes what LogValue gives.
func (v MMContextForEUTRANSRVCC) Format(f fmt.State, _ rune) { fmt.Fprint(f, v.LogValue()) }

// LogValue implements slog.LogValuer: it gives the JSON form, with each key as "[redacted]".
func (v MMContextForUTRANSRVCC) LogValue() slog.Value { return logWithoutKeys(v) }

// Format implements fmt.Formatter: for every verb it writes what LogValue gives.
func (v MMContextForUTRANSRVCC) Format(f fmt.State, _ rune) { fmt.Fprint(f, v.LogValue()) }

// LogValue implements slog.LogValuer: it gives the JSON form, with each key as "[redacted]".
func (v MMContextForCSToPSSRVCC) LogValue() slog.Value { return logWithoutKeys(v) }

// Format implements fmt.Formatter: for every verb it writes what LogValue gives.
func (v MMContextForCSToPSSRVCC) Format(f fmt.State, _ rune) { fmt.Fprint(f, v.LogValue()) }

// LogValue implements slog.LogValuer: it gives the JSON form, with each key as "[redacted]".
func (v SRVCCKeys) LogValue() slog.Value { return logWithoutKeys(v) }

// Format implements fmt.Formatter: for every verb it writes what LogValue gives.
func (v SRVCCKeys) Format(f fmt.State, _ rune) { fmt.Fprint(f, v.LogValue()) }
