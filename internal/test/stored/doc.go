// Package stored has only tests. They hold each release to the JSON of GTPv2-C, PFCP
// and GTP-U that the earlier ones wrote, which is in testdata/stored.
package stored
