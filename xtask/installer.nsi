; The Windows installer. `cargo xtask dist` defines VERSION, FOLDER and OUTPUT.

Target amd64-unicode
SetCompressor /SOLID lzma
RequestExecutionLevel admin
ManifestDPIAware true
Name "Sequency ${VERSION}"
OutFile "${OUTPUT}"
InstallDir "$PROGRAMFILES64\Sequency"

!define ENTRY "Software\Microsoft\Windows\CurrentVersion\Uninstall\Sequency"
!define VST3 "$COMMONFILES64\VST3\Sequency.vst3"
!define CLAP "$COMMONFILES64\CLAP\Sequency.clap"

LicenseData "${FOLDER}/LICENSE"
Page license
Page components
Page instfiles
UninstPage uninstConfirm
UninstPage instfiles

Section "VST3 plugin"
  SetOutPath "${VST3}"
  File /r "${FOLDER}/Sequency.vst3/*"
SectionEnd

Section "CLAP plugin"
  SetOutPath "$COMMONFILES64\CLAP"
  File "${FOLDER}/Sequency.clap"
SectionEnd

Section "Standalone and manual"
  SectionIn RO
  SetShellVarContext all
  SetOutPath "$INSTDIR"
  File "${FOLDER}/sequency.exe" "${FOLDER}/README.md" "${FOLDER}/LICENSE*"
  CreateShortcut "$SMPROGRAMS\Sequency.lnk" "$INSTDIR\sequency.exe"
  SetOutPath "$INSTDIR\docs"
  File /r "${FOLDER}/docs/*"
  WriteUninstaller "$INSTDIR\uninstall.exe"
  WriteRegStr HKLM "${ENTRY}" DisplayName Sequency
  WriteRegStr HKLM "${ENTRY}" DisplayVersion "${VERSION}"
  WriteRegStr HKLM "${ENTRY}" Publisher Sequency
  WriteRegStr HKLM "${ENTRY}" UninstallString '"$INSTDIR\uninstall.exe"'
  WriteRegDWORD HKLM "${ENTRY}" NoModify 1
  WriteRegDWORD HKLM "${ENTRY}" NoRepair 1
SectionEnd

; Presets lie in each user's own folder, and stay. What a running DAW holds goes at the next start.
Section Uninstall
  SetShellVarContext all
  RMDir /r /REBOOTOK "${VST3}"
  Delete /REBOOTOK "${CLAP}"
  Delete "$SMPROGRAMS\Sequency.lnk"
  Delete /REBOOTOK "$INSTDIR\sequency.exe"
  Delete "$INSTDIR\README.md"
  Delete "$INSTDIR\LICENSE*"
  Delete "$INSTDIR\docs\*.md"
  RMDir /r "$INSTDIR\docs\images"
  RMDir "$INSTDIR\docs"
  Delete "$INSTDIR\uninstall.exe"
  RMDir "$INSTDIR"
  DeleteRegKey HKLM "${ENTRY}"
SectionEnd
