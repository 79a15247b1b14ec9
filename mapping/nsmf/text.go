package nsmf

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/internal/run/fault"
	"github.com/interwork/interwork/mapping"
)

// This file has the values that TS 29.571 writes as strings.

// rateUnits returns the units of a BitRate, each 1000 times the one before.
func rateUnits() [5]string { return [...]string{"bps", "Kbps", "Mbps", "Gbps", "Tbps"} }

// FormatBitRate gives r exactly, in the largest unit that divides it: "1 Gbps", "64500 bps".
// It writes no fraction, since some nodes read none.
func FormatBitRate(r mapping.BitRate) string {
	units, unit := rateUnits(), 0
	for r != 0 && r%1000 == 0 && unit < len(units)-1 {
		r /= 1000
		unit++
	}
	return strconv.FormatUint(uint64(r), 10) + " " + units[unit]
}

// ParseBitRate reads a rate such as "1 Gbps" or "64.5 Kbps", exactly. A fraction of a
// bit per second is rounded up. The unit's letters may be of either case.
func ParseBitRate(s string) (mapping.BitRate, error) {
	number, unit, _ := strings.Cut(s, " ")
	whole, fraction, hasPoint := strings.Cut(number, ".")
	places := -1
	for i, name := range rateUnits() {
		if strings.EqualFold(unit, name) {
			places = 3 * i
		}
	}
	if places < 0 || !isDigits(whole) || hasPoint && !isDigits(fraction) {
		return 0, textError(codec.ErrInvalid, "bit rate", s, "want a number, a space, and bps, Kbps, Mbps, Gbps or Tbps")
	}

	// Moving the decimal point in the text keeps every digit, which a float would not.
	fraction += strings.Repeat("0", places)
	rate, err := strconv.ParseUint(whole+fraction[:places], 10, 64)
	rounded := rate
	if strings.Trim(fraction[places:], "0") != "" {
		rounded++
	}
	if err != nil || rounded < rate {
		return 0, textError(codec.ErrLimit, "bit rate", s, "want less than 2^64 bps")
	}
	return mapping.BitRate(rounded), nil
}

// FormatSUPI returns "imsi-" and the digits, or "" for the zero IMSI.
func FormatSUPI(imsi ident.IMSI) string {
	if !imsi.IsValid() {
		return ""
	}
	return "imsi-" + imsi.String()
}

// ParseSUPI reads a SUPI that is an IMSI. One of another type, such as "nai-", is
// [mapping.ErrUnmappable].
func ParseSUPI(s string) (ident.IMSI, error) {
	digits, err := digitsAfter("SUPI", s, "imsi-", 5, 15)
	if err != nil {
		return ident.IMSI{}, err
	}
	return ident.ParseIMSI(digits)
}

// FormatPEI returns "imei-" and 15 digits or "imeisv-" and 16, or "" for an empty MEI.
func FormatPEI(mei gtpv2.MEI) (string, error) {
	if len(mei) == imeisvDigits {
		return formatDigits("imeisv-", mei, ParsePEI)
	}
	return formatDigits("imei-", mei, ParsePEI)
}

const imeiDigits, imeisvDigits = 15, 16

// ParsePEI reads a PEI that is an IMEI or an IMEISV. One of another type, such as "mac-",
// is [mapping.ErrUnmappable].
func ParsePEI(s string) (gtpv2.MEI, error) {
	prefix, count := "imei-", imeiDigits
	if strings.HasPrefix(s, "imeisv-") {
		prefix, count = "imeisv-", imeisvDigits
	}
	digits, err := digitsAfter("PEI", s, prefix, count, count)
	return gtpv2.MEI(digits), err
}

// FormatGPSI returns "msisdn-" and the digits, or "" for an empty MSISDN.
func FormatGPSI(msisdn gtpv2.MSISDN) (string, error) {
	return formatDigits("msisdn-", msisdn, ParseGPSI)
}

// ParseGPSI reads a GPSI that is an MSISDN. One of another type, such as "extid-", is
// [mapping.ErrUnmappable].
func ParseGPSI(s string) (gtpv2.MSISDN, error) {
	digits, err := digitsAfter("GPSI", s, "msisdn-", 5, 15)
	return gtpv2.MSISDN(digits), err
}

// formatDigits writes only what parse reads back.
func formatDigits[T ~string](prefix string, digits T, parse func(string) (T, error)) (string, error) {
	if digits == "" {
		return "", nil
	}
	text := prefix + string(digits)
	if _, err := parse(text); err != nil {
		return "", err
	}
	return text, nil
}

func digitsAfter(name, s, prefix string, fewest, most int) (string, error) {
	digits, hasPrefix := strings.CutPrefix(s, prefix)
	switch {
	case s == "":
		return "", textError(codec.ErrInvalid, name, s, "it is empty")
	case !hasPrefix:
		return "", textError(mapping.ErrUnmappable, name, s, "EPS has no identity of this type")
	case isDigits(digits) && len(digits) >= fewest && len(digits) <= most:
		return digits, nil
	case fewest == most:
		return "", textError(codec.ErrInvalid, name, s, fmt.Sprintf("want %d digits after %q", most, prefix))
	}
	return "", textError(codec.ErrInvalid, name, s, fmt.Sprintf("want %d to %d digits after %q", fewest, most, prefix))
}

func isDigits(s string) bool { return s != "" && strings.Trim(s, "0123456789") == "" }

func textError(kind codec.Kind, name, s, why string) error {
	return rooted(fault.New(kind, "%s %s: %s", name, quote(s), why), "")
}
