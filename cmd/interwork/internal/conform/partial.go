package conform

import (
	"bytes"
	"slices"

	"github.com/interwork/interwork/fuzz"
)

// partialView is what a run shows of a program that gives only part of each value.
//
// Such a program is not blamed for a fault in an IE that it does not show. But
// what it shows of a message it must also show when a spare bit is set or an
// unknown IE is added, or else it has lost something.
type partialView struct {
	intact intactAnswer
	// losses are the cases in which it left out what it gave for the intact
	// message, by the index of their results. gains counts those with the reverse.
	losses map[int]*Failure
	gains  int
	// unnoticed has the results in which it accepted the absence or repetition
	// of one of a message's own IEs that it does not show.
	// noticed counts those in which it refused that.
	unnoticed []int
	noticed   int
}

// intactAnswer is the answer to the valid case from which the present ones are made.
type intactAnswer struct {
	index  int
	c      fuzz.Case
	answer Answer
	// isShown says of each member, by its keys, whether the answer has it. It is made when first needed.
	isShown map[string]bool
}

func isAboutPresence(c fuzz.Case) bool {
	return c.Damage == fuzz.Dropped || c.Damage == fuzz.WrongInstance || c.Damage == fuzz.Repeated
}

// shows reports whether the program claims to read the place at which c is damaged.
func (i *intactAnswer) shows(c fuzz.Case) bool {
	if i.answer.Value == nil || bytes.Equal(i.answer.Value, i.c.Value) || i.answer.Encoded != nil && isAboutPresence(c) {
		return true
	}
	at := parsePointer(c.Pointer)
	if c.Damage == fuzz.WrongLength && len(at) > 0 {
		// To find the IEs of a container it must read all their lengths.
		if isIndex(at[len(at)-1]) {
			at = at[:len(at)-1]
		}
		at = at[:len(at)-1]
	}
	return at.find(parseTree(i.answer.Value)) != nil
}

func (v *partialView) unshownFault(c fuzz.Case, index int, wasNoticed bool) {
	switch {
	case !isAboutPresence(c), len(parsePointer(c.Pointer).keys()) > 1:
	case wasNoticed:
		v.noticed++
	default:
		v.unnoticed = append(v.unnoticed, index)
	}
}

// compareWithIntact records whether the answer to a damaged case has other members than that to the intact one.
func (v *partialView) compareWithIntact(j *Judge, x *comparison, left []difference) {
	intact := &v.intact
	hasNewItem := x.c.Damage == fuzz.Repeated && !bytes.Equal(x.c.Value, intact.c.Value)
	if hasNewItem || intact.answer.Value == nil && intact.answer.Error != "" {
		return
	}
	if intact.isShown == nil {
		intact.isShown = map[string]bool{}
		before := j.compare(intact.c, intact.answer.Value)
		for _, at := range before.given {
			intact.isShown[at.keys().String()] = true
		}
		for _, d := range before.left {
			intact.isShown[d.at.keys().String()] = false
		}
	}
	if i := slices.IndexFunc(left, func(d difference) bool { return intact.isShown[d.at.keys().String()] }); i >= 0 {
		if v.losses == nil {
			v.losses = map[int]*Failure{}
		}
		v.losses[len(j.results)] = lostValue(left[i])
	}
	if slices.ContainsFunc(x.given, func(at pointer) bool {
		wasShown, wasThere := intact.isShown[at.keys().String()]
		return wasThere && !wasShown
	}) {
		v.gains++
	}
}

// settle makes the failures that only the whole run can tell.
func (v *partialView) settle(results []Result) {
	// A bug loses members. A program that gains some too is only choosing which to give.
	if 50*v.gains < len(v.losses) {
		for i, f := range v.losses {
			if results[i].Failure == nil {
				results[i].Failure = f
			}
		}
	}
	// One that checks the presence of most of the IEs that it does not show means to check them all.
	if v.noticed > 2*len(v.unnoticed) {
		for _, i := range v.unnoticed {
			results[i].Failure, results[i].Skip = noError(), ""
		}
	}
}
