package main

import (
	"crypto/sha256"
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"stackelberg.example/bilevel/internal/atomicfile"
	"stackelberg.example/bilevel/internal/checkout"
)

var allPlatforms = []string{"linux/amd64", "linux/arm64", "darwin/amd64", "darwin/arm64", "windows/amd64"}

func main() {
	out := flag.String("o", "dist", "the `folder` for the archives")
	flag.Parse()
	platforms := flag.Args()
	if len(platforms) == 0 {
		platforms = allPlatforms
	}
	if err := release(*out, platforms); err != nil {
		fmt.Fprintln(os.Stderr, "dist:", err)
		os.Exit(1)
	}
}

func release(out string, platforms []string) error {
	root, found := checkout.Find()
	if !found {
		return errors.New("run this in the checkout")
	}
	source, err := sourceFiles(root)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(out, 0o777); err != nil {
		return err
	}
	var sums []byte
	for _, platform := range platforms {
		system, processor, ok := strings.Cut(platform, "/")
		if !ok {
			return fmt.Errorf("%q is not a platform such as linux/amd64", platform)
		}
		name, archive, err := target{root, system, processor}.archive(source)
		if err != nil {
			return fmt.Errorf("%s: %w", platform, err)
		}
		if err := atomicfile.WriteFile(filepath.Join(out, name), archive); err != nil {
			return err
		}
		sums = fmt.Appendf(sums, "%x  %s\n", sha256.Sum256(archive), name)
		fmt.Println(filepath.Join(out, name))
	}
	return atomicfile.WriteFile(filepath.Join(out, "SHA256SUMS"), sums)
}
