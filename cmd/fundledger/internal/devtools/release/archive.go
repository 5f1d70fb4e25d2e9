package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"
	"time"
)

// makeArchive returns the name and content of a target's archive: a zip file for
// Windows, and otherwise a compressed tar file. It unpacks into one folder.
func makeArchive(src source, t target, binary []byte) (name string, content []byte, err error) {
	folder := fmt.Sprintf("fundledger_%s_%s_%s", strings.TrimPrefix(src.version, "v"), t.os, t.arch)
	files := src.copies(folder, "LICENSE", "README.md", "docs", "examples")
	if t.os == "windows" {
		files = append(files, file{path: folder + "/fundledger.exe", mode: executableMode, content: binary})
		content, err = zipOf(files, src.time)
		return folder + ".zip", content, err
	}
	files = append(files, file{path: folder + "/fundledger", mode: executableMode, content: binary})
	content, err = tarGzipOf("", files, src.time)
	return folder + ".tar.gz", content, err
}

// copies returns the named top-level files and folders, placed in another folder.
func (src source) copies(folder string, names ...string) []file {
	var chosen []file
	for _, f := range src.files {
		top, _, _ := strings.Cut(f.path, "/")
		if slices.Contains(names, top) {
			f.path = folder + "/" + f.path
			chosen = append(chosen, f)
		}
	}
	return chosen
}

// withFolders returns the files and the folders above them, in order of path.
// A folder's path ends in a slash.
func withFolders(files []file) []file {
	all := slices.Clone(files)
	listed := map[string]bool{".": true}
	for _, f := range files {
		for folder := path.Dir(f.path); !listed[folder]; folder = path.Dir(folder) {
			listed[folder] = true
			all = append(all, file{path: folder + "/", mode: fs.ModeDir | executableMode})
		}
	}
	slices.SortFunc(all, func(a, b file) int { return strings.Compare(a.path, b.path) })
	return all
}

// tarGzipOf packs files as root's. A prefix is the folder that every path starts with.
func tarGzipOf(prefix string, files []file, modified time.Time) ([]byte, error) {
	entries := withFolders(files)
	if prefix != "" {
		entries = slices.Insert(entries, 0, file{mode: fs.ModeDir | executableMode})
	}
	var packed bytes.Buffer
	archive := tar.NewWriter(&packed)
	for _, f := range entries {
		header := &tar.Header{
			Typeflag: tar.TypeReg,
			Name:     prefix + f.path,
			Size:     int64(len(f.content)),
			Mode:     int64(f.mode.Perm()),
			Uname:    "root",
			Gname:    "root",
			ModTime:  modified,
			Format:   tar.FormatGNU, // dpkg cannot read the PAX form of a long name
		}
		if f.mode.IsDir() {
			header.Typeflag = tar.TypeDir
		}
		err := archive.WriteHeader(header)
		if err != nil {
			return nil, err
		}
		_, err = archive.Write(f.content)
		if err != nil {
			return nil, err
		}
	}
	err := archive.Close()
	if err != nil {
		return nil, err
	}
	return gzipOf(packed.Bytes(), gzip.DefaultCompression)
}

// gzipOf compresses with no name or time in the header.
func gzipOf(content []byte, level int) ([]byte, error) {
	var packed bytes.Buffer
	writer, err := gzip.NewWriterLevel(&packed, level)
	if err != nil {
		return nil, err
	}
	_, err = writer.Write(content)
	err = errors.Join(err, writer.Close())
	return packed.Bytes(), err
}

func zipOf(files []file, modified time.Time) ([]byte, error) {
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	for _, f := range withFolders(files) {
		header := &zip.FileHeader{Name: f.path, Method: zip.Deflate, Modified: modified}
		header.SetMode(f.mode)
		writer, err := archive.CreateHeader(header)
		if err != nil {
			return nil, err
		}
		_, err = writer.Write(f.content)
		if err != nil {
			return nil, err
		}
	}
	err := archive.Close()
	return packed.Bytes(), err
}
