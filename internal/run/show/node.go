package show

import (
	"slices"
	"strconv"
)

// node is a value with all its text settled, but not yet its layout.
type node struct {
	// name is the field's. An item of a list has none.
	name string
	// text is the value of a leaf, or else an optional heading.
	text     string
	shape    shape
	children []node
}

type shape int

const (
	leaf shape = iota
	record
	list
)

// appendLine writes "name: text {child, child}", or as much of that as the node has.
func (n node) appendLine(b []byte) []byte {
	b = n.appendHead(b)
	if n.shape == leaf {
		return b
	}
	switch {
	case n.text != "":
		b = append(b, ' ')
	case n.name != "":
		b = append(b, ": "...)
	}
	brackets := "{}"
	if n.shape == list {
		brackets = "[]"
	}
	b = append(b, brackets[0])
	for i, child := range n.children {
		if i > 0 {
			b = append(b, ", "...)
		}
		b = child.appendLine(b)
	}
	return append(b, brackets[1])
}

func (n node) appendHead(b []byte) []byte {
	b = append(b, n.name...)
	if n.name != "" && n.text != "" {
		b = append(b, ": "...)
	}
	return append(b, n.text...)
}

// widest is the length up to which a tree keeps a node's children on its own line.
const widest = 100

// appendBranches writes each child on a line of its own, or on several if it is too wide or too deep for one.
func (n node) appendBranches(b []byte, indent string) []byte {
	for i, child := range n.children {
		if n.shape == list {
			child.name = "[" + strconv.Itoa(i) + "]"
		}
		start := len(b)
		b = append(b, indent...)
		if child.isShallow() {
			b = child.appendLine(b)
			if len(child.children) == 0 || len(b)-start <= widest {
				b = append(b, '\n')
				continue
			}
			b = b[:start+len(indent)]
		}
		b = append(child.appendHead(b), '\n')
		b = child.appendBranches(b, indent+"  ")
	}
	return b
}

// isShallow reports whether a node has only leaves, or one child that is shallow itself, as a CHOICE may.
func (n node) isShallow() bool {
	if len(n.children) == 1 {
		return n.children[0].isShallow()
	}
	return !slices.ContainsFunc(n.children, func(child node) bool { return child.shape != leaf })
}
