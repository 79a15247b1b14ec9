package fuzz

import (
	"hash/fnv"
	"testing"
)

// Seed adds cases to the corpus of a fuzz target whose one argument is a []byte.
// For each of the named messages of p, or else for all, it adds three valid ones,
// and the longest of those with each kind of damage that can be done to it. The
// corpus is the same on every run. An unknown protocol or name fails f.
func Seed(f *testing.F, p Protocol, names ...string) {
	f.Helper()
	cases, err := corpus(p, names)
	if err != nil {
		f.Fatal(err)
	}
	for _, c := range cases {
		f.Add(c.Bytes)
	}
}

func corpus(p Protocol, names []string) (cases []Case, _ error) {
	if len(names) == 0 {
		if names = p.MessageNames(); names == nil {
			return nil, p.unknown()
		}
	}
	for _, name := range names {
		// A message's cases do not depend on which others are asked for.
		hash := fnv.New64()
		hash.Write([]byte(name))
		more, err := New(int64(hash.Sum64())).sample(p, name)
		if err != nil {
			return nil, err
		}
		cases = append(cases, more...)
	}
	return cases, nil
}

func (g *Generator) sample(p Protocol, name string) (cases []Case, _ error) {
	// Go's fuzzer spends long on minimising what it finds from a large seed.
	const validCases, largest = 3, 2000
	var longest Case
	for len(cases) < validCases {
		c, err := g.Valid(p, name)
		if err != nil {
			return nil, err
		}
		if len(c.Bytes) > largest {
			continue
		}
		if cases = append(cases, c); len(c.Bytes) > len(longest.Bytes) {
			longest = c
		}
	}
	for _, kind := range allDamage() {
		damaged, err := g.Damaged(longest.Message, kind)
		if err != nil {
			return nil, err
		}
		for c := range damaged {
			cases = append(cases, c)
			break
		}
	}
	return cases, nil
}
