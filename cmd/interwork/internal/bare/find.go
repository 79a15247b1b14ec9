package bare

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"
)

// Find returns the type of a name, in one protocol or in any for "". The name may
// have the protocol and a dot in front. Case, hyphens and spaces do not count,
// so the specifications' spellings serve too. An error lists the names that are near.
func Find(protocol, name string) (Type, error) {
	wanted := strings.TrimSuffix(fold(name), "bytes")
	var matches, elsewhere []Type
	for _, t := range All() {
		switch {
		case !strings.EqualFold(wanted, t.Name) && !strings.EqualFold(wanted, t.Protocol+t.Name):
		case t.IsOf(protocol):
			matches = append(matches, t)
		default:
			elsewhere = append(elsewhere, t)
		}
	}
	switch {
	case len(matches) == 1:
		return matches[0], nil
	case len(matches) > 1:
		return Type{}, fmt.Errorf("%q is in several protocols: write %s", name, List(matches))
	case len(elsewhere) > 0:
		return Type{}, fmt.Errorf("%q is no type of %s: leave out -p for %s", name, protocol, List(elsewhere))
	}
	const unknown = "%q is no type that can be read on its own"
	if near := nearest(protocol, wanted); len(near) > 0 {
		return Type{}, fmt.Errorf(unknown+": try %s; -t list prints them all", name, List(near))
	}
	return Type{}, fmt.Errorf(unknown+": -t list prints them all", name)
}

// List returns "a, b or c".
func List(types []Type) string {
	names := make([]string, len(types))
	for i, t := range types {
		names[i] = t.String()
	}
	last := len(names) - 1
	if last == 0 {
		return names[0]
	}
	return strings.Join(names[:last], ", ") + " or " + names[last]
}

func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

func nearest(protocol, wanted string) []Type {
	const (
		most          = 6
		leastLikeness = 0.5
	)
	score := map[Type]float64{}
	var near []Type
	for _, t := range All() {
		score[t] = max(likeness(wanted, fold(t.Name)), likeness(wanted, fold(t.String())))
		if t.IsOf(protocol) && score[t] >= leastLikeness {
			near = append(near, t)
		}
	}
	slices.SortStableFunc(near, func(a, b Type) int { return cmp.Compare(score[b], score[a]) })
	return near[:min(len(near), most)]
}

// likeness is the share of pairs of letters that two names have in common,
// from 0 to 1, and 1 more if wanted is a part of name.
func likeness(wanted, name string) float64 {
	pairs := map[string]int{}
	for i := range len(name) - 1 {
		pairs[name[i:i+2]]++
	}
	common := 0
	for i := range len(wanted) - 1 {
		if pair := wanted[i : i+2]; pairs[pair] > 0 {
			pairs[pair]--
			common++
		}
	}
	share := 2 * float64(common) / float64(max(len(wanted)+len(name)-2, 1))
	if wanted != "" && strings.Contains(name, wanted) {
		return share + 1
	}
	return share
}
