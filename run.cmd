@echo off
rem Sets up whatever is missing, then runs a command:  run,  run demo,  run live --midi loopMIDI
setlocal
set "root=%~dp0"
set "venv=%~dp0.venv"
set "python=%~dp0.venv\Scripts\python.exe"

fc /b "%root%pyproject.toml" "%venv%\installed" >nul 2>&1
if "%errorlevel%" == "0" if exist "%venv%\installed" goto start
echo Installing rtviolin into "%venv%" ... 1>&2
if exist "%venv%\Scripts\pip.exe" goto install

rem An x64 Python, also on ARM, for which verovio has no wheels.
set "fits=import sys, sysconfig; sys.exit(not (sys.version_info[1] in range(11, 15) and sysconfig.get_platform() == 'win-amd64'))"
set "found=py -3"
%found% -c "%fits%" >nul 2>&1
if "%errorlevel%" == "0" goto own_python
set "found=python"
%found% -c "%fits%" >nul 2>&1
if "%errorlevel%" == "0" goto own_python

set "uv=uv"
uv --version >nul 2>&1
if "%errorlevel%" == "0" goto uv_python
set "UV_UNMANAGED_INSTALL=%root%.uv"
set "uv=%root%.uv\uv.exe"
if exist "%uv%" goto uv_python
echo There is no Python 3.11 to 3.14 here. Fetching uv, which brings one ... 1>&2
powershell -NoProfile -ExecutionPolicy Bypass -Command "irm https://astral.sh/uv/install.ps1 | iex" 1>&2

:uv_python
"%uv%" venv --quiet --allow-existing --seed --python cpython-3.12-windows-x86_64 "%venv%"
goto install

:own_python
%found% -m venv "%venv%"

:install
"%python%" -m pip install --quiet --disable-pip-version-check --prefer-binary --editable "%root%." 1>&2
if not "%errorlevel%" == "0" goto failed
copy /y "%root%pyproject.toml" "%venv%\installed" >nul
echo Installed. For a shortcut on the desktop, run:  run shortcut 1>&2

:start
"%python%" -m rtviolin %*
exit /b %errorlevel%

:failed
echo The installation failed. Check the internet connection, and run this again. 1>&2
if "%~1" == "" pause
exit /b 1
