// Package field is the vocabulary for reading and writing the fields of a value
// that a specification draws as a figure of octets.
//
// A [Reader] and a [Writer] have the same verbs, and each verb takes the Go name
// of its field for the path of an error. Both keep their first fault and go on,
// so that the code reads like the figure and checks once, with Done:
//
//	r := field.NewReader(a, b)              w := field.NewWriter(b)
//	v.PLMN = r.PLMN("PLMN")                 w.PLMN("PLMN", v.PLMN)
//	v.ECI = uint32(r.Bits("ECI", 28))       w.Bits("ECI", uint64(v.ECI), 28)
//	v.Name = r.Counted("Name", 1)           w.Counted("Name", v.Name, 1)
//	return r.Done()                         return w.Done()
//
// A fault has the same kind wherever it arises:
//
//   - [codec.ErrTruncated]: the input ends before the field does. Writing never gives it.
//   - [codec.ErrMissing]: a field that must be written is not set. Reading never gives it.
//   - [codec.ErrInvalid]: a value, size or count is not allowed.
//   - [ErrOdd]: a field was at fault, but the value around it is of use. See [Reader.Forgive].
//
// An [Arena] is where a decoded value's pointers, slices and strings come from.
package field
