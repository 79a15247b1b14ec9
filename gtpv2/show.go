package gtpv2

import (
	"fmt"

	"github.com/interwork/interwork/internal/run/show"
)

// nameNumbers has nothing to do, as each number that stands for a name has a String method.
func nameNumbers(show.Place) any { return nil }

// Format implements fmt.Formatter: every verb gives one line for people.
func (v Cause) Format(f fmt.State, verb rune) { show.Format(f, verb, &v, nil) }

// Format implements fmt.Formatter: every verb gives one line for people.
func (v TargetIdentification) Format(f fmt.State, verb rune) { show.Format(f, verb, &v, nil) }

// Format implements fmt.Formatter: every verb gives one line for people.
func (v SourceIdentification) Format(f fmt.State, verb rune) { show.Format(f, verb, &v, nil) }
