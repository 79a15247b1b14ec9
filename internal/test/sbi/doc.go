// Package sbi has no code. Its tests hold the bodies of package nsmf against software that
// is not ours: an OpenAPI validator with 3GPP's files, and free5GC's models.
package sbi
