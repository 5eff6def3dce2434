<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-mstudio">
    <comment>Migration Studio project</comment>
    <sub-class-of type="application/zip"/>
    <icon name="migration-studio"/>
    <glob pattern="*.mstudio"/>
  </mime-type>
</mime-info>
