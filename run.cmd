@echo off
rem Sets up whatever is missing, then runs a command:  run,  run demo,  run live --midi loopMIDI
setlocal
set "root=%~dp0"
set "venv=%~dp0.venv"
set "python=%~dp0.venv\Scripts\python.exe"
set "uv_installer=https://astral.sh/uv/0.13.15/install.ps1"
rem After a failure this script keeps a double-clicked window open, so the program need not.
set "RTVIOLIN_SCRIPT_PAUSES=yes"

if exist "%root%prepare_environment.py" goto check
echo This file only works in rtviolin's folder. Unpack all of it, and run it there. 1>&2
goto failed

:check
rem An environment whose Python is gone, as after copying the folder to another computer, is made again.
if not exist "%python%" goto make_venv
"%python%" -S -c "pass" >nul 2>&1
if "%errorlevel%" == "0" goto prepare

:make_venv
if exist "%venv%" rmdir /s /q "%venv%"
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
echo There is no Python 3.11 to 3.14 here. The program uv brings one; its installer is %uv_installer% 1>&2
set "answer=y"
set /p "answer=Fetch and run it? [Y/n] "
if /i not "%answer:~0,1%" == "y" goto no_python
powershell -NoProfile -ExecutionPolicy Bypass -Command "irm %uv_installer% | iex" 1>&2

:uv_python
"%uv%" venv --quiet --seed --python cpython-3.12-windows-x86_64 "%venv%"
goto made

:own_python
%found% -m venv "%venv%"

:made
if not exist "%python%" goto no_python

:prepare
"%python%" -S "%root%prepare_environment.py"
if not "%errorlevel%" == "0" goto failed
"%python%" -m rtviolin %*
set "status=%errorlevel%"
if not "%status%" == "0" if "%~1" == "" pause
exit /b %status%

:no_python
echo Could not set up Python in "%venv%". Install Python 3.12, check that you may write there, and run this again. 1>&2

:failed
if "%~1" == "" pause
exit /b 1
