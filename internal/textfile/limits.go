package textfile

// The limits on any file that is read, which package format publishes.
const (
	MaxBytes     int64 = 4 << 30
	MaxLineBytes       = 64 << 20
	MaxExpansion       = 250
)
